namespace Hmm.Latent.Algebra;

/// <summary>A row-major view of some memory.</summary>
internal readonly ref struct Matrix(Span<double> values, int columns)
{
    public Span<double> Values { get; } = values;

    public int Rows { get; } = values.Length / columns;

    public int Columns { get; } = columns;

    public Span<double> this[int row] => Values.Slice(row * Columns, Columns);

    public ref double this[int row, int column] => ref Values[(row * Columns) + column];

    public Matrix Top(int rows) => new(Values[..(rows * Columns)], Columns);

    public void TransposeTo(Matrix result)
    {
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                result[j, i] = this[i, j];
            }
        }
    }
}
