using Hmm.Files;
using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.LinearSystems;

/// <summary>The text that describes a linear system, whose states are z, observations x and controls u.</summary>
internal static class SystemText
{
    public static string Equations(SystemShape shape) =>
        $"z(t) = A z(t-1){(shape.HasTransitionOffset ? " + b" : "")}{(shape.Controls > 0 ? " + B u(t)" : "")} + N(0, Q); "
        + $"x(t) = C z(t){(shape.HasObservationOffset ? " + d" : "")} + N(0, R)";

    /// <summary>A table for each matrix. A vector is one more column of the matrix that it goes with.</summary>
    public static TextTable[] Tables(SystemParameters p)
    {
        (Axis z, Axis x, Axis u) = (new('z', p.Shape.States), new('x', p.Shape.Dimensions), new('u', p.Shape.Controls));
        Vector b = new("Offset b", p.TransitionOffset, p.TransitionCovariance);
        Vector d = new("Offset d", p.ObservationOffset, p.ObservationCovariance);
        Vector start = new("Initial mean", p.InitialMean, p.InitialCovariance);
        return
        [
            Matrix("Transition A", p.Transition, z, z, ShortText.Ratio, b),
            Matrix("Control B", p.Control, z, u, Plain),
            Matrix("Transition covariance Q", p.TransitionCovariance, z, z, Plain),
            Matrix("Observation C", p.Observation, x, z, ShortText.Ratio, d),
            Matrix("Observation covariance R", p.ObservationCovariance, x, x, Plain),
            Matrix("Initial covariance", p.InitialCovariance, z, z, Plain, start),
        ];

        static string Plain(double value) => ShortText.Value(value);
    }

    private static TextTable Matrix(
        string title, double[] values, Axis rows, Axis columns, Func<double, string> format, Vector? vector = null)
    {
        var table = new TextTable();
        for (int i = 0; i < rows.Shown && columns.Count > 0; i++)
        {
            table.Row().Text(title, rows.Name(i));
            for (int j = 0; j < columns.Shown; j++)
            {
                table.Number(columns.Name(j), format(values[(i * columns.Count) + j]));
            }

            if (vector is { Values.Length: > 0 })
            {
                double deviation = Math.Sqrt(vector.Covariance[i * (rows.Count + 1)]);
                table.Number(vector.Heading, ShortText.Value(vector.Values[i], deviation));
            }

            table.NoteOmitted("first", rows.Shown, rows.Count, "rows");
            table.NoteOmitted("first", columns.Shown, columns.Count, "columns");
        }

        return table;
    }

    /// <summary>The covariance says how many of the digits of the values matter.</summary>
    private sealed record Vector(string Heading, double[] Values, double[] Covariance);

    private readonly record struct Axis(char Letter, int Count)
    {
        public int Shown => Math.Min(Count, TextTable.MostColumns);

        public string Name(int index) => Invariant($"{Letter}{index}");
    }
}
