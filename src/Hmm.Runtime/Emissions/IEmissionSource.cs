namespace Hmm.Emissions;

/// <summary>A <see cref="Family"/> that is applied to sequences in a way of its own.</summary>
internal interface IEmissionSource<T>
    where T : unmanaged
{
    Emission<T> CreateEmission();
}
