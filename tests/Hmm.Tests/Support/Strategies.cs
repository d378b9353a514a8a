namespace Hmm.Tests.Support;

/// <summary>Forces each of the engine's strategies on inputs small enough for the oracles.</summary>
internal static class Strategies
{
    /// <summary>Lengths on both sides of each boundary of <see cref="Cut"/>.</summary>
    public static readonly int[] Lengths = [1, 2, 3, 4, 5, 8, 9, 15, 16, 17, 39, 40, 41, 48, 49, 63, 64, 65, 100, 101, 129, 513];

    public static CategoricalHmm Cut(this CategoricalHmm model, int lanes)
    {
        model.Plan = model.Plan with
        {
            Lanes = lanes,
            BlockSteps = 4,
            PieceSteps = 16,
            LongSteps = 40,
            ChainSteps = 64,
            UnitSteps = 100,
        };
        return model;
    }

    /// <summary>Checks a fresh model under the usual plan and a cut one, at every width, and in the log domain.</summary>
    public static void ForEach(Func<CategoricalHmm> create, Action<CategoricalHmm> check)
    {
        foreach (int lanes in (int[])[1, 2, 4, 8])
        {
            var model = create();
            model.Plan = model.Plan with { Lanes = lanes };
            Run(model);
            Run(create().Cut(lanes));
        }

        var logarithmic = create().Cut(4);
        logarithmic.Plan = logarithmic.Plan with { LogDomain = true };
        Run(logarithmic);

        void Run(CategoricalHmm model)
        {
            if (Record.Exception(() => check(model)) is { } failure)
            {
                throw new Xunit.Sdk.XunitException($"{model.GetType().Name} failed under {model.Plan}", failure);
            }
        }
    }
}
