using Hmm.CompilerServices;

namespace Hmm.Tabular.Tests.Records;

public enum Grade
{
    Well,
    Mild,
    Severe,
}

public readonly record struct Move([Gamma(ZeroMass = true)] double Step, [VonMises] double Angle, [Input] double Water);

public sealed record Visit(string Patient, [Time(Unit = TimeUnit.Days)] DateTime At, [Categorical] Grade? Grade);

/// <summary>Its fields are all doubles, but its columns are in another order: those of parameters come first.</summary>
public readonly struct Quarter(
    [Gaussian(On = [nameof(Quarter.Gap)], Lags = 1, Shared = Shared.Deviation)] double rate, double gap)
{
    [Input]
    public double Gap { get; } = gap;

    public double Rate { get; } = rate;
}

[TabularHmm<Move>(States = 2, TransitionsOn = [nameof(Move.Water)])]
public partial class Elk;

[TabularHmm<Visit>(States = 3)]
[Transitions(0, To = [1]), Transitions(1, To = [2])]
public partial class Disease
{
    internal HmmKernels Kernels => CompiledDeclaration.Kernels!;
}

[TabularHmm<Quarter>(States = 2)]
public partial class Rates;
