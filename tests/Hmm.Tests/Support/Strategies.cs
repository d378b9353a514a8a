using Hmm.Inference;

namespace Hmm.Tests.Support;

/// <summary>Forces each of the engine's strategies on inputs small enough for the oracles.</summary>
internal static class Strategies
{
    /// <summary>Lengths on both sides of each boundary of <see cref="Cut"/>.</summary>
    public static readonly int[] Lengths = [1, 2, 3, 4, 5, 8, 9, 15, 16, 17, 39, 40, 41, 48, 49, 63, 64, 65, 100, 101, 129, 513];

    public static TModel Cut<TModel>(this TModel model, int lanes) => model.Replan(plan =>
        plan with
        {
            Lanes = lanes,
            BlockSteps = 4,
            LongBlockSteps = 7,
            SegmentSteps = 16,
            UnkeptSegmentSteps = 16,
            MostWholeSteps = 40,
            MostCallSteps = 0,
            GramLength = 0,
            SectionSteps = 64,
            UnitSteps = 100,
        });

    /// <summary>Changes the plan of a model of any class, which keeps its static type.</summary>
    public static TModel Replan<TModel>(this TModel model, Func<Plan, Plan> change)
    {
        if (model is HiddenMarkovModel<int> discrete)
        {
            discrete.Plan = change(discrete.Plan);
        }
        else
        {
            var continuous = Assert.IsAssignableFrom<HiddenMarkovModel<double>>(model);
            continuous.Plan = change(continuous.Plan);
        }

        return model;
    }

    /// <summary>Checks a fresh model under the usual plan and a cut one, at every width, and in extended range.</summary>
    public static void ForEach<TModel>(Func<TModel> create, Action<TModel> check)
    {
        foreach (int lanes in (int[])[1, 2, 4, 8])
        {
            Run(create(), plan => plan with { Lanes = lanes });
            Run(create().Cut(lanes), plan => plan);
        }

        Run(create().Cut(4), plan => plan with { ForcesExtendedRange = true });

        void Run(TModel model, Func<Plan, Plan> change)
        {
            string? strategy = null;
            model.Replan(plan =>
            {
                plan = change(plan);
                strategy = plan.ToString();
                return plan;
            });
            if (Record.Exception(() => check(model)) is { } failure)
            {
                throw new Xunit.Sdk.XunitException($"{model!.GetType().Name} failed under {strategy}", failure);
            }
        }
    }
}
