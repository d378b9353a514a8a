using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// The closed form of a rate, which is events over exposure, or of a probability, which is events over those and the failures.
/// States that have the parameter in common pool their counts.
/// </summary>
internal sealed class Ratios(ParameterArray array)
{
    private readonly double[] _events = new double[array.Values.Length];
    private readonly double[] _rests = new double[array.Values.Length];

    /// <summary>The log-likelihood of some events, and of the exposure or the failures.</summary>
    public static double LogLikelihood(ParameterArray array, int state, double events, double rest)
    {
        double value = array.Values[state];
        return Distribution.TimesLog(events, value)
            + (array.Range == ParameterRange.Probability ? Distribution.TimesLog(rest, 1 - value) : -rest * value);
    }

    public void Add(int state, double events, double rest)
    {
        _events[array.Sources[state]] += events;
        _rests[array.Sources[state]] += rest;
    }

    /// <summary>
    /// Stores each ratio that has data, but takes none below <paramref name="least"/> that is not there already.
    /// </summary>
    public void Store(ParameterGroups frozen, double least = 0)
    {
        bool isProbability = array.Range == ParameterRange.Probability;
        for (int state = 0; state < _events.Length; state++)
        {
            double total = _rests[state] + (isProbability ? _events[state] : 0), ratio = _events[state] / total;
            if (array.CanChange(state, frozen) && total > Density.NoWeight && double.IsFinite(ratio))
            {
                // Rounding must not make a failure impossible.
                ratio = isProbability && _rests[state] > 0 ? Math.Min(ratio, Math.BitDecrement(1)) : ratio;
                array.Values[state] = Math.Max(ratio, Math.Min(least, array.Values[state]));
            }
        }

        array.Spread();
    }
}
