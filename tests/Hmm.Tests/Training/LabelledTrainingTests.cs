using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>Training on states that are given, or taken from the best paths.</summary>
public sealed class LabelledTrainingTests
{
    private static readonly FitOptions Once = new() { MaxIterations = 1, Tolerance = 0 };

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [EverySpecimen(Custom = true)]
    public void An_update_counts_only_the_paths_that_agree_with_the_labels<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All(
            [(ModelKind.Dense, 1), (ModelKind.EndState, 0.3), (ModelKind.LeftToRight, 0.05)], each =>
        {
            var (random, known) = (new Random(1), each.Item2);
            var parameters = specimen.On(each.Item1, random);
            T[][] sequences = random.Mixed(parameters, [150, 41, 17, 1, 2, .. Enumerable.Repeat(30, 12)]);
            double[] weights = [.. sequences.Select(_ => 0.5 + random.NextDouble())];
            int[][] labels = Array.ConvertAll(sequences, sequence => Array.ConvertAll(
                specimen.Build(parameters).SamplePaths(sequence, count: 1, seed: 1)[0],
                state => random.NextDouble() < known ? state : Observation.Missing));
            ExpectedCounts counts = Labelled.Expect(parameters, sequences, labels, weights);

            Strategies.ForEach(() => specimen.Build(parameters), model =>
            {
                FitResult fit = model.FitSupervised(new SequenceBatch<T>(sequences, weights), labels, Once);
                Agree.Log(counts.LogLikelihood, fit.Objectives[0]);
                Agree.OnUpdate(parameters, counts, model);
            });
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_label_holds_against_an_observation_that_favours_another_state_by_thousands_of_nats(Origin origin)
    {
        double[][] transitions = EverySpecimenAttribute.Symbols.Transitions;
        var parameters = new GaussianParameters(
            [0.4, 0.3, 0.3], transitions, [[0, 0], [80, 0], [0, 80]], CovarianceType.Spherical, [[1], [1], [1]]);
        var random = new Random(2);
        double[][] sequences = random.Mixed(parameters, 200, 9);
        int[][] labels = Array.ConvertAll(sequences, x => random.GetItems([0, 1, 2, Observation.Missing], x.Length / 2));
        ExpectedCounts counts = Labelled.Expect(parameters, sequences, labels);

        Strategies.ForEach(() => parameters.Build(origin), model =>
        {
            Agree.Log(counts.LogLikelihood, model.FitSupervised(sequences, labels, Once).Objectives[0]);
            Agree.OnUpdate(parameters, counts, model);
        });
    }

    [Theory]
    [EverySpecimen]
    public void A_model_built_by_size_takes_the_states_that_its_labels_name<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All([1, 50], every =>
        {
            var (sequence, path) = specimen.Draw(3000, new Random(3));
            int[] labels = [.. path.Select((state, t) => t % every == 0 ? state : Observation.Missing)];
            var model = specimen.BySize();

            FitResult fit = model.FitSupervised(sequence, labels);

            Assert.Equal(StopReason.Converged, fit.StopReason);
            Assert.InRange(fit.LogLikelihood, Labelled.Expect(specimen.Truth, [sequence], [labels]).LogLikelihood, 0);
            Assert.InRange(model.Viterbi(sequence).Path.Zip(path).Count(pair => pair.First == pair.Second), 2550, 3000);
            Assert.True(every > 1 || Math.Abs((fit.LogLikelihood / model.LogProbability(sequence, path)) - 1) < 1e-9);
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Labels_that_do_not_fit_are_refused_and_change_nothing(Origin origin)
    {
        var parameters = new Parameters([1, 0], [[0.5, 0.5], [0, 1]], [[0.6, 0.4], [0.1, 0.9]]);
        var model = parameters.Build(origin);
        int[][] sequences = [[0, 1], [1, 1, 0]];

        Assert.All((int[][][])[[[0, 1]], [[0, 1], [0, 1]], [[0, 1], [0, 1, 2]], [[0, -1], [0, 1, 1]]], labels =>
            Assert.Throws<ArgumentException>("states", () => model.FitSupervised(sequences, labels)));
        var fault =
            Assert.Throws<ImpossibleSequenceException>(() => model.FitSupervised(sequences, (int[][])[[0, 1], [0, 1, 0]]));

        Assert.Equal((1, 2), (fault.Sequence, fault.Step));
        Agree.Bits(parameters.Build(origin), model);
    }

    [Theory]
    [EverySpecimen(Custom = true)]
    public void Viterbi_training_counts_along_the_best_paths<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All([ModelKind.Dense, ModelKind.EndState, ModelKind.Reducible], family =>
        {
            var random = new Random(4);
            var parameters = specimen.On(family, random);
            T[][] sequences = [.. Enumerable.Range(1, 12).Select(s => specimen.Draw(7 * s, random).Sequence)];
            double[] weights = [.. sequences.Select(_ => 0.5 + random.NextDouble())];
            var model = specimen.Build(parameters);
            int[][] paths = Array.ConvertAll(sequences, sequence => model.Viterbi(sequence).Path);

            FitResult fit = model.FitViterbi(new SequenceBatch<T>(sequences, weights), Once);

            Agree.Log(Total(sequence => Trellis.Of(parameters, sequence).BestScore), fit.Objectives[0]);
            Agree.OnUpdate(parameters, Labelled.Expect(parameters, sequences, paths, weights), model);
            Agree.Log(Total(sequence => model.Viterbi(sequence).LogProbability), fit.Objectives[1]);
            Agree.Log(Total(sequence => model.LogLikelihood(sequence)), fit.LogLikelihood);

            double Total(Func<T[], double> score) => sequences.Zip(weights, (sequence, weight) => weight * score(sequence)).Sum();
        });

    [Theory]
    [EverySpecimen]
    public void Viterbi_training_climbs_to_paths_that_score_as_well_as_those_of_the_truth<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        T[] sequence = new Random(5).Sample(specimen.Truth, 1500, missing: 0.05);

        FitResult fit = specimen.BySize().FitViterbi(sequence, new FitOptions { Restarts = 10 });

        Assert.Equal(StopReason.Converged, fit.StopReason);
        Assert.DoesNotContain(fit.Objectives.Zip(fit.Objectives.Skip(1)), pair => pair.Second < pair.First - 1e-9);
        Assert.InRange(fit.Objectives[^1], Trellis.Of(specimen.Truth, sequence).BestScore, fit.LogLikelihood);
    }
}
