namespace Hmm.Tabular;

/// <summary>What the values of each <see cref="ParameterRange"/> must be.</summary>
internal static class ValueRules
{
    /// <summary>Says what a value must be, unless it is that. The diagonal of the intensities is not asked about.</summary>
    public static string? Expected(ParameterRange range, double value) => range switch
    {
        _ when !double.IsFinite(value) => "it must be finite",
        ParameterRange.Positive when value < 1e-300 => "it must be above 0",
        ParameterRange.NotNegative or ParameterRange.Intensities when value < 0 => "it cannot be negative",
        ParameterRange.Intensities when value > MatrixExponential.LargestRate => "a rate can be at most 1e300",
        ParameterRange.Probability or ParameterRange.Distribution when value is < 0 or > 1 => "a probability must be from 0 to 1",
        ParameterRange.Proportion when value is <= 0 or >= 1 => "it must be above 0 and below 1",
        _ => null,
    };

    /// <summary>Makes each row of the intensities sum to 0. It leaves any other array alone.</summary>
    public static void CompleteDiagonal(ParameterArray array)
    {
        for (int state = 0; array.Range == ParameterRange.Intensities && state < array.RowLength; state++)
        {
            Span<double> row = array.Row(state);
            row[state] = 0;
            row[state] -= Training.Distribution.Total(row);
        }
    }
}
