using Hmm.Core;
using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Search;
using Hmm.Transitions;

namespace Hmm;

// The search for a start.
public abstract unsafe partial class HiddenMarkovModel<T>
{
    /// <summary>Takes the parameters that a search finds on windows of the data, and tells whether there was one.</summary>
    private bool TrySearch(in InferenceContext<T> context, FitOptions options, Random random)
    {
        (ChainStructure structure, Family family) = (Chain.Structure, Emission.Family);
        int steps = SearchBudget.SampleSize(family, structure.Edges, Windows<T>.StepsOf(context.Data));
        if (context.Labels is not null || !SearchBudget.AllowsSearch(family, structure.Edges, steps, options))
        {
            return false;
        }

        bool mayCut = structure is { Final: null, NeverGoesBack: false } && !structure.Initial.Contains(false);
        var windows = new Windows<T>(context.Data, Dimensions, steps, mayCut || States == 1, random);
        HiddenMarkovModel<T>? best = SearchOn(windows, options, random);
        if (best is not null && windows.IsPartial && windows.AddSurprises(best.LogLikelihood))
        {
            best = SearchOn(windows, options, random);
        }

        if (best is not null)
        {
            CopyFrom(best);
        }

        return best is not null;
    }

    private HiddenMarkovModel<T>? SearchOn(Windows<T> windows, FitOptions options, Random random)
    {
        SequenceBatch<T> batch = windows.Batch;
        using Scratch offsets = OffsetsFor(batch);
        var problem = new ChainProblem(this, CreateContext(batch, offsets), windows, options);
        return (new StartSearch<InferenceContext<T>>(problem, options, random).FindBest() as EmAdapter)?.Model;
    }

    /// <summary>The classes are the states; or their components, where those can be shared out among the states afresh.</summary>
    private sealed class ChainProblem(
        HiddenMarkovModel<T> template, InferenceContext<T> data, Windows<T> windows, FitOptions options)
        : SearchProblem<InferenceContext<T>>(data, SampleOf(template, windows))
    {
        private int ClassesPerState => Sample.Classes / template.States;

        public override IEmModel<InferenceContext<T>> Restart(int start, Random random)
        {
            HiddenMarkovModel<T> model = template.Clone();
            model.StartAtRandom(Data, options, start, random);
            return new EmAdapter(model);
        }

        public override IEmModel<InferenceContext<T>> FromLabels(int[] labels, Random random)
        {
            HiddenMarkovModel<T> model = template.Clone();
            if (ClassesPerState > 1)
            {
                labels = Renumbering.IntoStates(Sample, labels, ClassesPerState);
                ((IMixture)model.Emission.Family).InitializeComponents(Sample.Points, labels, random, options);
                labels = Array.ConvertAll(labels, component => component / ClassesPerState);
            }
            else
            {
                labels = IsDense(model) || Sample.IsOrdered
                    ? labels
                    : Renumbering.IntoGraph(Sample, labels, model.Chain.Structure.Transitions);
                model.Emission.Family.Initialize(Sample.Points, labels, random, options);
            }

            ChainEstimator.Initialize(model.Chain, labels, Sample.Begins!, options);
            model.FinishStart(Data.Data, options);
            model.HasParameters = true;
            return new EmAdapter(model);
        }

        public override (int[] Labels, double[] LogDensities) Classify(IEmModel<InferenceContext<T>> model, Random random)
        {
            HiddenMarkovModel<T> fitted = ((EmAdapter)model).Model;
            int[] states = new int[Sample.Points.Count];
            int at = 0;
            foreach (T[] window in windows.Sequences)
            {
                fitted.SamplePaths(window, states.AsSpan(at, fitted.StepsOf(window)), random);
                at += fitted.StepsOf(window);
            }

            return ClassesPerState > 1
                ? ComponentLabels.Draw(fitted.Emission.Family, Sample.Points, states, random)
                : (states, fitted.Emission.Family.LogDensities(Sample.Points));
        }

        public override int CountCollapsed(IEmModel<InferenceContext<T>> model, SufficientStatistics statistics) =>
            ((EmAdapter)model).Model.Emission.Family.CountCollapsed(
                statistics.Values[ChainEstimator.Length(template.States)..], options);

        private static bool IsDense(HiddenMarkovModel<T> model) => model.Chain.Structure.Edges == model.States * model.States;

        private static SearchSample SampleOf(HiddenMarkovModel<T> model, Windows<T> windows)
        {
            (ChainStructure structure, Family family) = (model.Chain.Structure, model.Emission.Family);
            PointSample points = windows.Points();
            int components = model.States * family.Recipe.Shape.Components;
            bool byComponent = model.States == 1 || (IsDense(model) && components <= Renumbering.MostClasses);
            int classes = byComponent ? components : model.States;
            return new SearchSample(points, classes, SearchBudget.IterationCost(family, structure.Edges, points.Count))
            {
                Features = family.FeaturesOf(points),
                Symbols = (family as CategoricalFamily)?.Symbols ?? 0,
                Begins = windows.Begins(),
                IsOrdered = model.States > 1 && structure.NeverGoesBack,
            };
        }
    }
}
