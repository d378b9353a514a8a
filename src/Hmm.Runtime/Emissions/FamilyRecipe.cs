using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>What it takes to make a <see cref="Family"/> of <paramref name="Count"/> distributions.</summary>
internal sealed record FamilyRecipe(EmissionShape Shape, int Count)
{
    /// <summary>Whether each distribution is a mixture, of the shape's components.</summary>
    public bool IsMixture { get; init; } = Shape.Description.HasComponents;

    public DensityKernels? Kernels { get; init; }

    /// <summary>The user's <see cref="IEmissionFamily{T}"/>.</summary>
    public object? Custom { get; init; }

    /// <summary>Densities run at the hardware's full width, however many sequences the recurrences advance together.</summary>
    public Family Create()
    {
        var factory = new Factory(this);
        Lanes.Dispatch(Lanes.Widest, ref factory);
        return factory.Result!;
    }

    private Family Create<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (!IsMixture)
        {
            return Shape.Description.Create<TLanes>(this);
        }

        FamilyRecipe components = this with { IsMixture = false, Count = Count * Shape.Components };
        return new MixtureDensity<TLanes>(this, (Density)components.Create<TLanes>());
    }

    private struct Factory(FamilyRecipe recipe) : IVectorWork
    {
        public Family? Result { get; private set; }

        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes> => Result = recipe.Create<TLanes>();
    }
}
