using Hmm.Shared;
using static System.FormattableString;

namespace Hmm.Models;

/// <summary>Checks and copies the arguments of a model's constructor.</summary>
internal static class Arguments
{
    public static void Require(string? fault, string parameter)
    {
        if (fault is not null)
        {
            throw new ArgumentException(fault, parameter);
        }
    }

    public static void RequireInRange(string? fault, string parameter)
    {
        if (fault is not null)
        {
            throw new ArgumentOutOfRangeException(parameter, fault);
        }
    }

    public static void RequireDeclared(int size, int? declared, string unit, string parameter) => Require(
        size == (declared ?? size) ? null : Invariant($"The model has {size} {unit}, but its class declares {declared}."),
        parameter);

    /// <summary>Checks that a matrix has a row for each state, of an entry for each <paramref name="unit"/>.</summary>
    public static void RequireMatrix(double[][] rows, string member, int states, int columns, string unit)
    {
        ArgumentNullException.ThrowIfNull(rows, member);
        Require(ParameterRules.CheckLength(member, rows.Length, states, "state"), member);
        for (int i = 0; i < rows.Length; i++)
        {
            string row = ParameterRules.Element(member, i);
            Require(rows[i] is null ? $"{row} is null." : ParameterRules.CheckLength(row, rows[i].Length, columns, unit), member);
        }
    }

    /// <summary>Returns the sum of some probabilities.</summary>
    public static double RequireProbabilities(double[] values, string member, string parameter)
    {
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            Require(ParameterRules.CheckProbability(member, i, values[i]), parameter);
            sum += values[i];
        }

        return sum;
    }

    /// <summary>Copies a distribution, normalised if it needs to be, and returns what it was divided by.</summary>
    public static double CopyDistribution(
        double[] values, Span<double> copy, string member, string parameter, double stop = 0, string? stopMember = null)
    {
        double sum = RequireProbabilities(values, member, parameter) + stop;
        Require(ParameterRules.CheckSum(member, sum, stopMember), parameter);
        double divisor = Math.Abs(sum - 1) <= ParameterRules.ExactTolerance ? 1 : sum;
        for (int i = 0; i < values.Length; i++)
        {
            // The absolute value turns −0 into 0, whose bits the kernels can compare.
            copy[i] = Math.Abs(values[i]) / divisor;
        }

        return divisor;
    }

    /// <summary>Copies the names that were given, or else those that the class declares.</summary>
    public static IReadOnlyList<string>? Names(string[]? given, string[]? declared, int count, string member, string unit)
    {
        if ((given ?? declared) is not { } names)
        {
            return null;
        }

        Require(ParameterRules.CheckLength(member, names.Length, count, unit), member);
        HashSet<string> known = [.. declared ?? []];
        for (int i = 0; i < names.Length; i++)
        {
            Require(names[i] is null ? Invariant($"{member}[{i}] is null.") : null, member);

            // Parameters in another order than the class's enum would give wrong answers that look right.
            if (declared is not null && names[i] != declared[i] && known.Contains(names[i]))
            {
                Require(Invariant($"{member}[{i}] is \"{names[i]}\", but the class declares \"{declared[i]}\" there."), member);
            }
        }

        return Array.AsReadOnly([.. names]);
    }
}
