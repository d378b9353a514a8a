using System.Globalization;

namespace Hmm.Files;

/// <summary>Numbers as people read them in a label: four digits, and only the first few of a long row.</summary>
internal static class ShortText
{
    private const int MostNumbers = 6;

    public static string Number(double value) => value.ToString("G4", CultureInfo.InvariantCulture);

    public static string Numbers(ReadOnlySpan<double> values) =>
        string.Join(", ", values[..Math.Min(values.Length, MostNumbers)].ToArray().Select(Number))
            + (values.Length > MostNumbers ? " ..." : "");
}
