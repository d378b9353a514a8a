using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Where a model's kernels come from.</summary>
public enum Origin
{
    Dynamic,
    Generated,
    ModelFile,
}

/// <summary>Builds a model on either path, so that one test body runs on both.</summary>
internal static partial class Shapes
{
    public static TheoryData<Origin> BothPaths => [Origin.Dynamic, Origin.Generated];

    public static CategoricalHmm Build(this Parameters p, Origin origin)
    {
        if (origin == Origin.Dynamic)
        {
            return new CategoricalHmm(p.Initial, p.Transitions, p.Emissions, p.Final);
        }

        bool banded = p.Transitions.Index().All(row => row.Item.Index().All(x => x.Item == 0 || x.Index - row.Index is 0 or 1));
        CategoricalHmm model = (p.States, p.Symbols, p.Final) switch
        {
            (5, 8, null) when banded => new LeftToRight5x8(p.Initial, p.Transitions, p.Emissions),
            (6, 4, null) when banded => new LeftToRight6x4(p.Initial, p.Transitions, p.Emissions),
            (16, 17, null) when banded => new LeftToRight16x17(p.Initial, p.Transitions, p.Emissions),
            (32, 4, null) when banded => new LeftToRight32x4(p.Initial, p.Transitions, p.Emissions),
            (1, 1, null) => new Dense1x1(p.Initial, p.Transitions, p.Emissions),
            (1, 3, null) => new Dense1x3(p.Initial, p.Transitions, p.Emissions),
            (2, 2, null) => new Dense2x2(p.Initial, p.Transitions, p.Emissions),
            (2, 3, null) => new Dense2x3(p.Initial, p.Transitions, p.Emissions),
            (2, 4, null) => new Dense2x4(p.Initial, p.Transitions, p.Emissions),
            (3, 7, null) => new Dense3x7(p.Initial, p.Transitions, p.Emissions),
            (5, 5, null) => new Dense5x5(p.Initial, p.Transitions, p.Emissions),
            (5, 8, null) => new Dense5x8(p.Initial, p.Transitions, p.Emissions),
            (6, 4, null) => new Dense6x4(p.Initial, p.Transitions, p.Emissions),
            (9, 16, null) => new Dense9x16(p.Initial, p.Transitions, p.Emissions),
            (9, 1000, null) => new Dense9x1000(p.Initial, p.Transitions, p.Emissions),
            (16, 17, null) => new Dense16x17(p.Initial, p.Transitions, p.Emissions),
            (17, 30, null) => new Dense17x30(p.Initial, p.Transitions, p.Emissions),
            (32, 4, null) => new Dense32x4(p.Initial, p.Transitions, p.Emissions),
            (1, 3, not null) => new Ending1x3(p.Initial, p.Transitions, p.Emissions, p.Final),
            (2, 4, not null) => new Ending2x4(p.Initial, p.Transitions, p.Emissions, p.Final),
            (3, 4, not null) => new Ending3x4(p.Initial, p.Transitions, p.Emissions, p.Final),
            (3, 7, not null) => new Ending3x7(p.Initial, p.Transitions, p.Emissions, p.Final),
            (5, 8, not null) => new Ending5x8(p.Initial, p.Transitions, p.Emissions, p.Final),
            (9, 16, not null) => new Ending9x16(p.Initial, p.Transitions, p.Emissions, p.Final),
            (17, 30, not null) => new Ending17x30(p.Initial, p.Transitions, p.Emissions, p.Final),
            _ => throw new ArgumentException($"No class is declared for {p.States} states and {p.Symbols} symbols.", nameof(p)),
        };
        Assert.True(model.IsSpecialized);
        return model;
    }

    [HiddenMarkovModel(States = 5, Symbols = 8, Topology = Topology.LeftToRight)]
    internal sealed partial class LeftToRight5x8;

    [HiddenMarkovModel(States = 6, Symbols = 4, Topology = Topology.LeftToRight)]
    internal sealed partial class LeftToRight6x4;

    [HiddenMarkovModel(States = 16, Symbols = 17, Topology = Topology.LeftToRight)]
    internal sealed partial class LeftToRight16x17;

    [HiddenMarkovModel(States = 32, Symbols = 4, Topology = Topology.LeftToRight)]
    internal sealed partial class LeftToRight32x4;

    [HiddenMarkovModel(States = 1, Symbols = 1)]
    internal sealed partial class Dense1x1;

    [HiddenMarkovModel(States = 1, Symbols = 3)]
    internal sealed partial class Dense1x3;

    [HiddenMarkovModel(States = 2, Symbols = 2)]
    internal sealed partial class Dense2x2;

    [HiddenMarkovModel(States = 2, Symbols = 3)]
    internal sealed partial class Dense2x3;

    [HiddenMarkovModel(States = 2, Symbols = 4)]
    internal sealed partial class Dense2x4;

    [HiddenMarkovModel(States = 3, Symbols = 7)]
    internal sealed partial class Dense3x7;

    [HiddenMarkovModel(States = 5, Symbols = 5)]
    internal sealed partial class Dense5x5;

    [HiddenMarkovModel(States = 5, Symbols = 8)]
    internal sealed partial class Dense5x8;

    [HiddenMarkovModel(States = 6, Symbols = 4)]
    internal sealed partial class Dense6x4;

    [HiddenMarkovModel(States = 9, Symbols = 16)]
    internal sealed partial class Dense9x16;

    [HiddenMarkovModel(States = 9, Symbols = 1000)]
    internal sealed partial class Dense9x1000;

    [HiddenMarkovModel(States = 16, Symbols = 17)]
    internal sealed partial class Dense16x17;

    [HiddenMarkovModel(States = 17, Symbols = 30)]
    internal sealed partial class Dense17x30;

    [HiddenMarkovModel(States = 32, Symbols = 4)]
    internal sealed partial class Dense32x4;

    [HiddenMarkovModel(States = 1, Symbols = 3, EndState = true)]
    internal sealed partial class Ending1x3;

    [HiddenMarkovModel(States = 2, Symbols = 4, EndState = true)]
    internal sealed partial class Ending2x4;

    [HiddenMarkovModel(States = 3, Symbols = 4, EndState = true)]
    internal sealed partial class Ending3x4;

    [HiddenMarkovModel(States = 3, Symbols = 7, EndState = true)]
    internal sealed partial class Ending3x7;

    [HiddenMarkovModel(States = 5, Symbols = 8, EndState = true)]
    internal sealed partial class Ending5x8;

    [HiddenMarkovModel(States = 9, Symbols = 16, EndState = true)]
    internal sealed partial class Ending9x16;

    [HiddenMarkovModel(States = 17, Symbols = 30, EndState = true)]
    internal sealed partial class Ending17x30;
}
