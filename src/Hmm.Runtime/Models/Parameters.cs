using System.Collections.ObjectModel;
using System.Text;
using Hmm.Training;
using static System.FormattableString;

namespace Hmm.Models;

/// <summary>Checks the parameters that a user gives, and copies them.</summary>
internal static class Parameters
{
    /// <summary>A row this close to summing to 1 keeps its bits.</summary>
    private const double Exact = 1e-9;

    /// <summary>A row this close to summing to 1 was typed by hand, and is normalised. The excess admits 0.333 + 0.333 + 0.333.</summary>
    private const double Typed = 1e-3 + 1e-12;

    public static void RequireLength<TItem>(TItem[]? items, int expected, string name, string each)
    {
        if (items?.Length != expected)
        {
            throw new ArgumentException($"{name} {(items is null ? "is null" : $"has length {items.Length}")}; expected {expected}, one for each {each}.");
        }
    }

    public static void RequireShape(double[][]? matrix, int states, int columns, string name, string eachColumn)
    {
        RequireLength(matrix, states, name, "state");
        for (int i = 0; i < states; i++)
        {
            RequireLength(matrix![i], columns, $"{name}[{i}]", eachColumn);
        }
    }

    /// <summary>Copies a distribution, and returns what it was divided by.</summary>
    /// <param name="values">The probabilities.</param>
    /// <param name="target">Where they go.</param>
    /// <param name="name">What the user calls them.</param>
    /// <param name="stop">The probability of stopping, which belongs to the same distribution.</param>
    public static double CopyDistribution(double[] values, Span<double> target, string name, double? stop = null)
    {
        RequireProbabilities(values, name);
        double total = Distribution.Total(values) + (stop ?? 0);
        if (Math.Abs(total - 1) > Typed)
        {
            throw new ArgumentException(Invariant($"{name}{(stop is null ? "" : " with its final")} sums to {total:G10}; each row must sum to 1."));
        }

        double divisor = Math.Abs(total - 1) <= Exact ? 1 : total;
        for (int i = 0; i < values.Length; i++)
        {
            target[i] = Math.Abs(values[i]) / divisor;
        }

        return divisor;
    }

    public static void RequireProbabilities(double[] values, string name)
    {
        int bad = Array.FindIndex(values, value => !(value >= 0 && double.IsFinite(value)));
        if (bad >= 0)
        {
            throw new ArgumentException(Invariant($"{name}[{bad}] is {values[bad]}; a probability must be from 0 to 1."));
        }
    }

    public static ReadOnlyCollection<string>? CopyNames(string[]? names, int count, string name, string each)
    {
        if (names is null)
        {
            return null;
        }

        RequireLength(names, count, name, each);
        int bad = Array.FindIndex(names, text => text is null || Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) != text);
        return bad < 0 ? Array.AsReadOnly([.. names]) : throw new ArgumentException($"{name}[{bad}] is null or not valid Unicode; expected a name.");
    }
}
