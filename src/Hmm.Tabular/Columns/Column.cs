using System.Collections.ObjectModel;
using Hmm.Rules;
using Hmm.Tabular;
using static System.FormattableString;

namespace Hmm;

/// <summary>A named column of a <see cref="TabularHmm"/>: its family, and what its mean depends on. It never changes.</summary>
/// <example>
/// <code>
/// Column[] columns = [Column.Gaussian("rate", on: ["gap"], lags: 1, shared: Shared.Deviation), Column.Input("gap")];
/// </code>
/// </example>
public sealed partial class Column
{
    internal const int MostLags = 256, MostSymbols = 1 << 16;

    internal Column(
        string name, ColumnFamily family, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        (Name, Family, On, Lags, Shared) = (name, family, Copy(on), lags, shared);

    /// <summary>Gets the column's name.</summary>
    public string Name { get; }

    /// <summary>Gets its family.</summary>
    public ColumnFamily Family { get; }

    /// <summary>Gets the inputs that its mean depends on.</summary>
    public IReadOnlyList<string> On { get; }

    /// <summary>Gets how many of its own earlier values its mean depends on.</summary>
    public int Lags { get; }

    /// <summary>Gets the parameters that all states have in common.</summary>
    public Shared Shared { get; }

    /// <summary>Gets whether each lag is measured from the mean of the state that it was in.</summary>
    public bool LagsAboutMean { get; internal init; }

    /// <summary>Gets whether a gamma column can be exactly 0.</summary>
    public bool ZeroMass { get; internal init; }

    /// <summary>Gets the number of symbols of a categorical column; otherwise 0.</summary>
    public int Symbols { get; internal init; }

    /// <summary>Gets the input that holds a binomial column's trials.</summary>
    public string? Trials { get; internal init; }

    /// <summary>Gets the names of a multinomial column's counts.</summary>
    public IReadOnlyList<string> Counts { get; internal init; } = [];

    /// <summary>Gets the groups of states that have all of this column's parameters in common.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Tied { get; private set; } = [];

    internal FamilyFacts Facts => FamilyFacts.Of(Family);

    /// <summary>Whether the states emit it, as they do not an input or the time.</summary>
    internal bool IsObserved => Facts.Parameters.Length > 0;

    /// <summary>Its places in a row.</summary>
    internal int Width => Math.Max(1, Counts.Count);

    /// <summary>The slopes of one state: those of the lags, and then those of the inputs.</summary>
    internal int Slopes => Lags + On.Count;

    /// <summary>The length of a state's row of probabilities, if it has one.</summary>
    internal int Outcomes => Symbols + Counts.Count;

    /// <summary>The parameters that it has, in the order of the file.</summary>
    internal IEnumerable<(Shared Parameter, ParameterRange Range)> Parameters =>
    [
        .. Facts.Parameters,
        .. Enumerable.Repeat((Shared.ZeroMass, ParameterRange.Probability), ZeroMass ? 1 : 0),
        .. Enumerable.Repeat((Shared.Slopes, ParameterRange.Real), Slopes > 0 ? 1 : 0),
    ];

    /// <summary>Returns a copy in which some states emit this column alike, so that only other things tell them apart.</summary>
    /// <param name="states">Two or more states, none of which is tied already.</param>
    /// <returns>The copy.</returns>
    /// <exception cref="ArgumentException">The states are too few, or one is given twice.</exception>
    public Column Tie(params IEnumerable<int> states)
    {
        ArgumentNullException.ThrowIfNull(states);
        return WithTies([.. Tied, states]);
    }

    /// <summary>Returns the name and the family.</summary>
    /// <returns>One line.</returns>
    public override string ToString() => $"{Files.ShortText.Name(Name)} ({Facts.Name})";

    internal Column WithTies(IEnumerable<IEnumerable<int>> groups)
    {
        var copy = (Column)MemberwiseClone();
        copy.Tied = groups.Select(group => group.Order().ToArray().AsReadOnly()).ToArray().AsReadOnly();
        return copy.Checked();
    }

    internal static ReadOnlyCollection<string> Copy(IEnumerable<string>? names) => (names ?? []).ToArray().AsReadOnly();

    /// <summary>Checks what does not depend on the other columns. A message starts with the member of the file.</summary>
    internal Column Checked()
    {
        ParameterRules.Require(IsName(Name) ? null : "name must be some text, in valid Unicode.", "name");
        string family = $"the {Facts.Name} column \"{Name}\"";
        Require(Lags is >= 0 and <= MostLags, "lags", Invariant($"is {Lags}; it must be from 0 to {MostLags}"));
        Require(Facts.HasLink || Slopes == 0, Lags > 0 ? "lags" : "on", $"cannot be given for {family}, which has no regression");
        Require(On.All(IsName) && On.Distinct().Count() == On.Count, "on", "must name different inputs");
        Require(
            !LagsAboutMean || (Family == ColumnFamily.Gaussian && Lags > 0), "lagsAboutMean",
            "needs a gaussian column with lags");
        Require(!ZeroMass || Family == ColumnFamily.Gamma, "zeroMass", $"cannot be given for {family}");
        Require(
            Family == ColumnFamily.Categorical ? Symbols is >= 1 and <= MostSymbols : Symbols == 0, "symbols",
            Invariant($"is {Symbols}; a categorical column, and no other, has from 1 to {MostSymbols}"));
        Require(
            Family == ColumnFamily.Binomial ? IsName(Trials) : Trials is null, "trials",
            "must name an input in a binomial column, and in no other");
        Require(
            Family == ColumnFamily.Multinomial ? Counts.Count >= 2 && Counts.All(IsName) : Counts.Count == 0, "counts",
            "must have two names or more in a multinomial column, and none in any other");
        Shared foreign = Shared & ~Parameters.Aggregate(Shared.None, (all, each) => all | each.Parameter);
        Require(foreign == Shared.None, "shared", $"has {foreign}, which is no parameter of {family}");
        int[] tied = [.. Tied.SelectMany(group => group)];
        Require(Tied.Count == 0 || IsObserved, "tied", $"cannot be given for {family}");
        Require(
            Tied.All(group => group.Count > 1) && tied.Distinct().Count() == tied.Length && tied.All(state => state >= 0), "tied",
            "must have groups of two states or more, and no state twice");
        return this;
    }

    private static bool IsName(string? name) => !string.IsNullOrEmpty(name) && UnicodeText.IsValid(name);

    private static void Require(bool holds, string member, string fault) =>
        ParameterRules.Require(holds ? null : $"{member} {fault}.", member);
}
