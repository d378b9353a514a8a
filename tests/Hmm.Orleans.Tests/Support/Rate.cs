using System.Text.Json;

namespace Hmm.Orleans.Tests.Support;

/// <summary>A model of a user's own: the rate of an exponential distribution. It cannot start from a value of 0.</summary>
public sealed class Rate : IEmModel<SequenceBatch<double>>
{
    public double? Value { get; set; }

    /// <summary>Gets whether it is like the library's models, which have no file without parameters.</summary>
    public bool NeedsParametersToSave { get; init; }

    public bool HasParameters => Value is not null;

    public static Rate Parse(string json) => new() { Value = JsonSerializer.Deserialize<double?>(json) };

    public string ToJson() => JsonSerializer.Serialize(NeedsParametersToSave ? Value!.Value : Value);

    public void Initialize(SequenceBatch<double> data, FitOptions options, int start, Random random)
    {
        double first = Batches.Sequences(data)[0][0];
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(first);
        Value = 1 / first;
    }

    public SufficientStatistics CreateStatistics() => new("a rate", length: 1);

    public void Expect(
        SequenceBatch<double> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken)
    {
        foreach (double x in Batches.Sequences(data).SelectMany(sequence => sequence))
        {
            statistics.Sums[0] += x;
            statistics.Observations++;
            statistics.LogLikelihood += Math.Log(Value!.Value) - (Value.Value * x);
        }
    }

    public void Maximize(SufficientStatistics statistics, FitOptions options) =>
        Value = statistics.Observations / statistics.Sums[0];

    public long CountFreeParameters(ParameterGroups frozen) => 1;

    public double[] GetParameters() => [Value!.Value];

    public IEmModel<SequenceBatch<double>> Copy() => (Rate)MemberwiseClone();

    public void CopyFrom(IEmModel<SequenceBatch<double>> other) => Value = ((Rate)other).Value;
}
