using static Hmm.Tabular.Tests.Transitions.PlainChain;

namespace Hmm.Tabular.Tests.Transitions;

public class ChainTrainingTests
{
    private static readonly FitOptions Tight = new() { Tolerance = 1e-9, MaxDegreeOfParallelism = 1 };

    [Theory]
    [InlineData(3, false, false, 1)]
    [InlineData(3, true, false, 1)]
    [InlineData(9, true, false, 0)]
    [InlineData(3, false, true, 0)]
    [InlineData(3, true, true, 1)]
    public void The_gradient_matches_central_differences(int states, bool hasInputs, bool isContinuous, int lags)
    {
        PlainChain plain = Create(states, hasInputs, isContinuous, lags);
        (TabularHmm model, double[][] data) = (plain.ToModel(), Draw(plain, sequences: 3, steps: 20));
        SufficientStatistics statistics = model.CreateStatistics();
        model.Expect(data, statistics);
        double[][] gradient = Array.ConvertAll(model.TableChain.Parameters, array => new double[array.Values.Length]);
        model.TableChain.Gradient(statistics.Values, gradient);
        foreach ((ParameterArray array, double[] derivatives) in model.TableChain.Parameters.Zip(gradient))
        {
            foreach (int cell in FreeCells(model, array))
            {
                double slope = Difference(model, step => array.Values[cell] += step, () => model.LogLikelihood(data).Sum());
                Near.Equal(slope, derivatives[cell], 1e-6);
            }
        }
    }

    [Theory]
    [InlineData(true, false, "", 0, false)]
    [InlineData(true, false, "transitions[0][1]", 2, false)]
    [InlineData(true, false, "transitionSlopes[1][0][1]", 0, false)]
    [InlineData(true, false, "initial[1]", 1, false)]
    [InlineData(true, true, "intensities[0][1]", 1, false)]
    [InlineData(false, true, "intensities[0][1]", 1, false)]
    [InlineData(false, true, "", 1, true)]
    [InlineData(false, true, "intensities[0][1]", 0, true)]
    [InlineData(false, false, "transitions[0][1]", 1, false)]
    [InlineData(false, false, "transitions[0][1]", 0, true)]
    public void A_fit_ends_where_its_objective_is_level(bool hasInputs, bool isContinuous, string held, double prior, bool isStationary)
    {
        PlainChain plain = Create(3, hasInputs, isContinuous) with { Spacing = 4 };
        (TabularHmm model, double[][] data) = (plain.ToModel(), Draw(plain, sequences: 32, steps: 16));
        long free = model.CountFreeParameters();
        if (held != "")
        {
            model.Fix(held, 0.25);
        }

        FitOptions options = Tight with
        {
            Frozen = ParameterGroups.Emissions | ParameterGroups.EmissionNoise,
            Priors = new Priors { Transitions = prior, Initial = prior },
            Initial = isStationary ? InitialDistribution.Stationary : InitialDistribution.Learned,
        };
        Assert.Equal(StopReason.Converged, model.Fit(data, options).StopReason);
        Assert.Equal(6 + 2 + 5 + (hasInputs ? 10 : 0), free);
        Assert.Equal(held == "" ? free : free - 1, model.CountFreeParameters());
        Assert.True(held == "" || model.GetParameter(held) == 0.25);
        TabularChain chain = model.TableChain;
        if (isStationary)
        {
            Near.Equal(chain.Initial, Table(3, j => Enumerable.Range(0, 3).Sum(i => chain.Initial[i] * chain.Transitions[(i * 3) + j])));
        }

        foreach (ParameterArray array in chain.Parameters.Skip(isStationary ? 1 : 0))
        {
            int[] cells = FreeCells(model, array);
            foreach (int cell in cells)
            {
                // A probability is raised at the expense of the first free one in its distribution.
                int other = array.Range == ParameterRange.Distribution ? cells.First(each => each / 3 == cell / 3) : -1;
                double slope = Difference(model, Move, Objective);
                Assert.True(Math.Abs(slope) < 5e-3, $"The slope by {array.PathOf(cell)} is {slope}.");

                void Move(double step)
                {
                    array.Values[cell] += step;
                    if (other >= 0)
                    {
                        array.Values[other] -= step;
                    }
                }
            }
        }

        double Objective()
        {
            chain.Constrain(options);
            return model.LogLikelihood(data).Sum() + chain.LogPrior(options);
        }
    }

    [Theory]
    [InlineData(false, 1, 2000)]
    [InlineData(false, 3600, 1.7e9)]
    [InlineData(true, 1e-3, -40)]
    public void The_units_and_offset_of_an_input_do_not_change_the_fit(bool isContinuous, double unit, double offset)
    {
        PlainChain plain = Create(2, hasInputs: true, isContinuous) with { Spacing = 4 };
        double[][] data = Draw(plain, sequences: 8, steps: 60), moved = Changed(data, place: 1, row => offset + (unit * row[1]));
        TabularHmm model = Flat(plain);
        FitResult fit = model.Fit(moved, Tight);
        Near.Equal(plain.ToModel().Fit(data, Tight).LogLikelihood, fit.LogLikelihood, 1e-8);
        Assert.Empty(fit.Warnings);
        Assert.NotEqual(0, model.TableChain.Origin[0]);
        model.ReorderStates([1, 0]);
        Near.Equal(fit.LogLikelihood, TabularHmm.Parse(model.ToJson()).LogLikelihood(moved).Sum());
    }

    [Fact]
    public void Dates_keep_their_slopes_under_a_prior_and_in_online_training()
    {
        PlainChain plain = Create(2, hasInputs: true, isContinuous: false) with { Spacing = 4 };
        plain.Slopes![0][1][0] = 1.5;
        double[][] data = Changed(Draw(plain, sequences: 8, steps: 100), place: 1, row => 1.7e9 + row[1]);
        (TabularHmm smoothed, TabularHmm online) = (Unfitted(isContinuous: false, "u", "v"), Flat(plain));
        smoothed.Fit(data, new FitOptions { Priors = new Priors { Transitions = 1 } });
        smoothed.SortStates(state => smoothed.Parameters("y.mean")[state]);
        online.FitOnline(Enumerable.Repeat(data.Chunk(4), 10).SelectMany(pass => pass).Select(part => new SequenceBatch<double>(part)));
        Assert.All([smoothed, online], model => Assert.InRange(model.GetParameter("transitionSlopes[0][1][0]"), 1.1, 1.9));
    }

    [Theory]
    [InlineData(3.15e7)]
    [InlineData(1e-6)]
    public void The_unit_of_time_does_not_change_the_fit(double unit)
    {
        PlainChain plain = Create(2, hasInputs: false, isContinuous: true) with { Spacing = 4 };
        double[][] data = Draw(plain, sequences: 8, steps: 60);
        FitResult fit = Unfitted(isContinuous: true).Fit(Changed(data, place: 3, row => unit * row[3]), Tight);
        Near.Equal(plain.ToModel().Fit(data, Tight).LogLikelihood, fit.LogLikelihood, 1e-8);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2.5)]
    public void A_constant_or_collinear_input_adds_only_a_warning(double factor)
    {
        PlainChain plain = Create(2, hasInputs: true, isContinuous: false) with { Spacing = 4 };
        double[][] data = Changed(Draw(plain, sequences: 8, steps: 60), place: 2, row => 0.1 + (factor * row[1]));
        (FitResult fit, TabularHmm without) = (Flat(plain).Fit(data, Tight), Flat(plain));
        without.Fix("transitionSlopes[0][1][1]", 0);
        without.Fix("transitionSlopes[1][0][1]", 0);
        Near.Equal(without.Fit(data, Tight).LogLikelihood, fit.LogLikelihood, 1e-8);
        Assert.Equal(FitWarningKind.CollinearInputs, Assert.Single(fit.Warnings).Kind);
        Assert.Contains("\"v\"", fit.Warnings[0].Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 1e2, 0)]
    [InlineData(0, 1e2, 2000)]
    [InlineData(1, -50, 0)]
    public void Inputs_that_decide_a_move_give_finite_slopes_and_a_warning(int input, double slope, double offset)
    {
        PlainChain plain = Create(2, hasInputs: true, isContinuous: false) with { Spacing = 8 };
        plain.Slopes![0][1][input] = slope;
        double[][] data = Changed(Draw(plain, sequences: 4, steps: 40), place: 1, row => offset + row[1]);
        TabularHmm model = Flat(plain);
        FitResult fit = model.Fit(data);
        Assert.Equal(StopReason.Converged, fit.StopReason);
        Assert.Equal(FitWarningKind.PerfectSeparation, Assert.Single(fit.Warnings).Kind);
        Near.Equal(fit.LogLikelihood, TabularHmm.Parse(model.ToJson()).LogLikelihood(data).Sum());
    }

    [Fact]
    public void A_start_keeps_fixed_cells_and_a_state_that_cannot_stay_has_its_first_move_as_reference()
    {
        PlainChain plain = Create(3, hasInputs: true, isContinuous: false) with { Spacing = 4 };
        var model = new TabularHmm(3, Columns(isContinuous: false), successors: [[1, 2], [0, 1, 2], [0, 2]], transitionsOn: ["u"]);
        model.Fix("transitions[1][0]", 0.125);
        model.Fix("transitionSlopes[2][0][0]", 0.5);
        model.Fit(Draw(plain, sequences: 4, steps: 50), new FitOptions { MaxIterations = 5 });
        Assert.Equal([0.125, 0.5, 0], new[] { "transitions[1][0]", "transitionSlopes[2][0][0]", "transitionSlopes[0][1][0]" }
            .Select(path => model.GetParameter(path)));
        Assert.NotEqual(0, model.GetParameter("transitionSlopes[0][2][0]"));
        Near.Equal([1, 1, 1], [.. model.Transitions.ToArray().Chunk(3).Select(row => row.Sum())], 1e-14);
    }

    [Fact]
    public void A_large_model_climbs_and_frozen_transitions_stay()
    {
        PlainChain plain = Create(9, hasInputs: true, isContinuous: false) with { Spacing = 4 };
        (TabularHmm model, double[][] data) = (plain.ToModel(), Draw(plain, sequences: 8, steps: 60));
        double[] slopes = model.Parameters("transitionSlopes").ToArray();
        double before = model.Fit(data, new FitOptions { Frozen = ParameterGroups.Transitions, MaxIterations = 5 }).LogLikelihood;
        Assert.Equal(slopes, model.Parameters("transitionSlopes").ToArray());
        Assert.True(model.Fit(data, new FitOptions { MaxIterations = 5 }).LogLikelihood > before + 50);
    }

    [Fact]
    public void A_stationary_start_is_refused_with_inputs_or_a_fixed_start()
    {
        var options = new FitOptions { Initial = InitialDistribution.Stationary };
        PlainChain plain = Create(2, hasInputs: true, isContinuous: false);
        (TabularHmm constant, double[][] data) = ((plain with { Slopes = null }).ToModel(), Draw(plain, sequences: 1, steps: 9));
        constant.Fix("initial[0]", 0.5);
        Assert.Contains("depend on inputs", Refusal(plain.ToModel()), StringComparison.Ordinal);
        Assert.Contains("initial[0] is fixed", Refusal(constant), StringComparison.Ordinal);

        string Refusal(TabularHmm model) => Assert.Throws<ArgumentException>(() => model.Fit(data, options)).Message;
    }

    [Fact]
    public void Describe_shows_sojourns_and_slopes()
    {
        double[][][] slopes = [[[0, 0], [0.75, -3]], [[0, 0], [0, 0]]];
        string text = new PlainChain([1, 0], [[-0.125, 0.125], [0, 0]], slopes, IsContinuous: true, Lags: 0).ToModel().Describe();
        Assert.Matches(@"mean sojourn.*\s+0 +8(\.0+)? +0\.125\s+1 +for ever", text);
        Assert.Matches(@"slope on u +slope on v\s+0 +1 +0\.750? +-3", text);
    }

    private static double[][] Draw(PlainChain plain, int sequences, int steps) => Table(sequences, seed => plain.Sample(steps, seed).Rows);

    private static double[][] Changed(double[][] data, int place, Func<double[], double> value) => Array.ConvertAll(
        data, rows => rows.Chunk(Width).SelectMany(row => row.Select((old, at) => at == place ? value(row) : old)).ToArray());

    private static Column[] Columns(bool isContinuous) =>
        [Column.Gaussian("y"), Column.Input("u"), Column.Input("v"), isContinuous ? Column.Time("t") : Column.Input("t")];

    private static TabularHmm Unfitted(bool isContinuous, params string[] inputs) => new(2, Columns(isContinuous), inputs);

    private static TabularHmm Flat(PlainChain plain) =>
        (plain with { Slopes = Table(2, _ => Table(2, _ => new double[2])) }).ToModel();

    private static int[] FreeCells(TabularHmm model, ParameterArray array) => [.. Enumerable.Range(0, array.Values.Length)
        .Where(cell => !array.IsFixed[cell] && !(array == model.TableChain.Matrix && model.TableChain.IsRateOfStaying(cell)))];

    private static double Difference(TabularHmm model, Action<double> move, Func<double> value)
    {
        const double Step = 1e-6;
        double[] values = Array.ConvertAll([Step, -2 * Step, Step], step =>
        {
            move(step);
            model.TableChain.Refresh();
            return value();
        });
        return (values[0] - values[1]) / (2 * Step);
    }
}
