using Hmm;

namespace StreamMonitor;

/// <summary>Three modes of operation, each with its own level and noise.</summary>
[HiddenMarkovModel(States = 3, Dimensions = 1)]
internal sealed partial class Modes;

/// <summary>Learns what is normal from a history, and then scores each new reading from the past alone.</summary>
internal sealed class Detector
{
    /// <summary>How many nats an anomaly is beyond all but a thousandth of the history: 6 is 400 times less likely.</summary>
    private const double Margin = 6;

    private readonly OnlineFilter<double> _filter;
    private readonly double[] _expected = new double[1];

    public Detector(double[] history)
    {
        // With a sliver of a count, a change of mode that the history never shows is surprising rather than impossible.
        var model = new Modes();
        var priors = new Priors { Transitions = 1e-6 };
        model.Fit(history, new FitOptions { Initial = InitialDistribution.Stationary, Priors = priors });
        _filter = model.CreateFilter();
        double[] surprises = [.. history.Select(reading => Score(reading).Surprise).Where(double.IsFinite).Order()];
        Threshold = surprises[(int)(0.999 * (surprises.Length - 1))] + Margin;
    }

    public double Threshold { get; }

    /// <summary>
    /// Takes the next reading, and returns what was expected and −ln p(reading | past), which is NaN for a gap.
    /// </summary>
    public (double Expected, double Surprise) Score(double reading)
    {
        _filter.PredictObservation(steps: 1, _expected);
        try
        {
            double surprise = -_filter.Update(reading);
            return (_expected[0], double.IsNaN(reading) ? double.NaN : surprise);
        }
        catch (ImpossibleSequenceException)
        {
            // The reading is so far out that even its logarithm overflows. The filter is as it was, and steps over it.
            _filter.Update(double.NaN);
            return (_expected[0], double.PositiveInfinity);
        }
    }
}
