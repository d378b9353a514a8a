using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Shared;

namespace Hmm.Emissions;

/// <summary>What it takes to make a <see cref="Family"/> of <paramref name="Count"/> distributions.</summary>
internal sealed record FamilyRecipe(EmissionShape Shape, int Count)
{
    /// <summary>Whether each distribution is a mixture, of the shape's components.</summary>
    public bool IsMixture { get; init; } = Shape.Type == EmissionType.GaussianMixture;

    public DensityKernels? Kernels { get; init; }

    /// <summary>The user's <see cref="IEmissionFamily{T}"/>.</summary>
    public object? Custom { get; init; }

    /// <summary>Densities run at the hardware's full width, however many sequences the recurrences advance together.</summary>
    public Family Create()
    {
        if (Shape.Type == EmissionType.Categorical)
        {
            return new CategoricalFamily(this);
        }

        var factory = new DensityFactory(this);
        Lanes.Dispatch(Lanes.Widest, ref factory);
        return factory.Result!;
    }

    private Density<TLanes> Create<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes> => this switch
        {
            { IsMixture: true } =>
                new MixtureDensity<TLanes>(
                    this, (this with { IsMixture = false, Count = Count * Shape.Components }).Create<TLanes>()),
            { Shape.HasCorrelations: true } => new CorrelatedGaussians<TLanes>(this),
            { Shape.IsGaussian: true } => new IndependentGaussians<TLanes>(this),
            { Shape.Type: EmissionType.Poisson } => new PoissonDensity<TLanes>(this),
            { Shape.Type: EmissionType.Bernoulli } => new BinomialDensity<TLanes>(this),
            { Custom: IEmissionFamily<double> family } => new CustomDensity<double, TLanes>(this, family),
            { Custom: IEmissionFamily<int> family } => new CustomDensity<int, TLanes>(this, family),
            _ => new GivenDensity<TLanes>(this),
        };

    private struct DensityFactory(FamilyRecipe recipe) : IVectorWork
    {
        public Density? Result { get; private set; }

        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes> => Result = recipe.Create<TLanes>();
    }
}
