namespace Hmm.Emissions;

/// <summary>A member of the model file that is a matrix of parameters, flat and row-major.</summary>
internal sealed record ParameterTable(string Name, double[] Values, int Columns, bool IsDistribution = false)
{
    public ParameterTable(string name, int rows, int columns, bool isDistribution = false)
        : this(name, new double[rows * columns], columns, isDistribution)
    {
    }

    public Span<double> this[int row] => Values.AsSpan(row * Columns, Columns);
}
