using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>Training on data in which every step has a label.</summary>
public sealed class CountingTests
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [EverySpecimen]
    public void One_pass_gives_the_frequencies_whatever_the_seed<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(1);
        var draws = Array.ConvertAll([700, 1, 3, 40, 513, 2], steps => specimen.Draw(steps, random));
        T[][] sequences = [.. draws.Select(draw => draw.Sequence)];
        int[][] labels = [.. draws.Select(draw => draw.Path)];
        double[] weights = [0.5, 2, 1, 0, 3, 1];
        var (model, other) = (specimen.BySize(), specimen.BySize());
        sequences[0].AsSpan(0, model.Dimensions).Fill(specimen.Missing);
        var batch = new SequenceBatch<T>(sequences, weights);

        FitResult fit = model.FitSupervised(batch, labels);

        Assert.Equal(StopReason.Converged, fit.StopReason);
        Agree.Log(
            draws.Zip(weights, (x, w) => w == 0 ? 0 : w * model.LogProbability(x.Sequence, x.Path)).Sum(), fit.LogLikelihood);
        Assert.Equal(model is not GaussianMixtureHmm, fit.Iterations == 1);
        if (fit.Iterations == 1)
        {
            Agree.OnUpdate(specimen.Truth, Labelled.Expect(specimen.Truth, sequences, labels, weights), model);
            other.FitSupervised(batch, labels, new FitOptions { Seed = 5, Restarts = 3 });
            Agree.Bits(model, other);
        }
    }

    [Theory]
    [EverySpecimen]
    public void A_state_without_labels_is_left_able_to_emit_the_data<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        int[] path = [.. Enumerable.Range(0, 60).Select(t => t / 10 % 2)];
        T[] sequence = specimen.Along(path, new Random(2));
        var model = specimen.BySize();

        model.FitSupervised(sequence, path, new FitOptions { Priors = new Priors { Initial = 1, Transitions = 1 } });

        Assert.InRange(model.LogProbability(sequence, Array.ConvertAll(path, _ => 2)), -1000, 0);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Gaps_in_correlated_values_are_still_iterated_over(Origin origin)
    {
        var random = new Random(3);
        GaussianParameters truth = random.Gaussians(random.Model(ModelKind.Dense, 3, 1), 2, CovarianceType.Full);
        int[] path = random.GetItems([0, 1, 2], 200);
        double[] sequence =
            [.. path.SelectMany(state => truth.Draw(state, random)).Select((x, k) => k % 5 == 0 ? double.NaN : x)];

        FitResult fit = truth.Blank(origin).FitSupervised(sequence, path);

        Assert.InRange(fit.Iterations, 2, 999);
        Assert.InRange(fit.LogLikelihood, Labelled.Expect(truth, [sequence], [path]).LogLikelihood, double.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_frozen_zero_or_a_cancellation_changes_nothing(Origin origin)
    {
        var parameters = new Parameters([0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]], [[1, 0], [0.1, 0.9]]);
        CategoricalHmm model = parameters.Build(origin);

        var fault = Assert.Throws<ImpossibleSequenceException>(
            () => model.FitSupervised([0, 1, 1], [0, 1, 0], new FitOptions { Frozen = ParameterGroups.Emissions }));
        Assert.ThrowsAny<OperationCanceledException>(() => model.FitSupervised([0, 1], [0, 1], null, new(canceled: true)));

        Assert.Equal(2, fault.Step);
        Agree.Bits(parameters.Build(origin), model);
    }
}
