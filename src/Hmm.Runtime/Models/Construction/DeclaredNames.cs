using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.Models;

/// <summary>The names of states or symbols that a generated class takes from its enums or its model file.</summary>
internal static class DeclaredNames
{
    /// <summary>Returns the names that were given, or else the declared ones. None that is declared may move.</summary>
    public static Vocabulary? Resolve(Vocabulary? given, string member, string[]? declared)
    {
        if (given is null || declared is null)
        {
            return given ?? (declared is null ? null : Vocabulary.OfNames(declared));
        }

        HashSet<string> known = [.. declared];
        for (int i = 0; i < declared.Length; i++)
        {
            // Parameters in another order than the class's enum would give wrong answers that look right.
            if (given[i] != declared[i] && known.Contains(given[i]))
            {
                ParameterRules.Require(
                    Invariant($"{member}[{i}] is \"{given[i]}\", but the class declares \"{declared[i]}\" there."), member);
            }
        }

        return given;
    }
}
