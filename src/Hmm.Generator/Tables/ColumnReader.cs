using System.Globalization;
using Hmm.Generator.Declarations;
using Hmm.Generator.Diagnostics;
using Hmm.Rules;
using Hmm.Tabular;
using Microsoft.CodeAnalysis;
using static System.FormattableString;

namespace Hmm.Generator.Tables;

/// <summary>Reads one column from its members, and checks their types and the arguments of their attributes.</summary>
/// <param name="errors">Receives what is wrong.</param>
/// <param name="inputs">The names of the row's inputs, and of its time.</param>
/// <param name="states">The number of states, if it is known.</param>
internal sealed class ColumnReader(RowErrors errors, string[] inputs, int? states)
{
    private const string DefaultOrigin = "2020-01-01";

    private const MemberKinds Number = MemberKinds.Real | MemberKinds.Integer;

    private static readonly string[] OriginFormats = ["yyyy-MM-dd", "yyyy-MM-ddTHH:mmK", "yyyy-MM-ddTHH:mm:ss.FFFFFFFK"];

    /// <summary>The name of the column that a member is part of.</summary>
    public static string NameOf(MarkedMember marked) => marked.Family == ColumnFamily.Multinomial
        ? Primitive(marked.Attribute.ConstructorArguments.FirstOrDefault()) as string ?? ""
        : marked.Member.Name;

    public static object? Argument(AttributeData attribute, string name) => Primitive(DeclarationReader.Named(attribute, name));

    /// <param name="members">One member, or the counts of a multinomial.</param>
    public ColumnSpec Read(MarkedMember[] members)
    {
        MarkedMember first = members[0];
        AttributeData attribute = first.Attribute;
        var column = new ColumnSpec(NameOf(first), first.Family, new(members.Select(ReadMember)))
        {
            On = ReadInputs(attribute, "On"),
            Lags = Argument(attribute, "Lags") as int? ?? 0,
            Shared = members.Aggregate(Shared.None, (all, member) => all | SharedOf(member)),
            LagsAboutMean = Argument(attribute, "LagsAboutMean") is true,
            ZeroMass = Argument(attribute, "ZeroMass") is true,
            Symbols = first.Family == ColumnFamily.Categorical ? ReadSymbols(first) : 0,
            Trials = first.Family == ColumnFamily.Binomial ? ReadTrials(attribute) : null,
        };
        Require(
            column.Lags is >= 0 and <= TableLimits.MostLags, attribute, "Lags",
            Invariant($"Lags is {column.Lags}; set it to a number from 0 to {TableLimits.MostLags}"));
        Require(!column.LagsAboutMean || column.Lags != 0, attribute, "LagsAboutMean", "LagsAboutMean needs Lags; set that too");
        if (first.Family == ColumnFamily.Multinomial)
        {
            bool isName = column.Name != "" && UnicodeText.IsValid(column.Name);
            Require(isName, attribute, "", "A multinomial's name must be some text, in valid Unicode");
            Require(
                !isName || members.Length > 1, attribute, "",
                $"'{first.Member.Name}' is the only count of the multinomial '{column.Name}'; give that name to another");
        }

        CheckShared(column, members);
        return column with { Tied = ReadTies(column, members) };
    }

    /// <summary>Reads an argument that lists inputs.</summary>
    public ValueList<string> ReadInputs(AttributeData attribute, string argument)
    {
        string[] names = [.. Items(DeclarationReader.Named(attribute, argument)).Select(item => item as string ?? "")];
        for (int i = 0; i < names.Length; i++)
        {
            if (!inputs.Contains(names[i]))
            {
                errors.AtItem(attribute, argument, i, Descriptors.NoSuchInput, argument, names[i], InputAdvice);
            }
            else if (Array.IndexOf(names, names[i]) < i)
            {
                errors.AtItem(attribute, argument, i, Descriptors.BadColumnArgument, $"{argument} names '{names[i]}' twice");
            }
        }

        return new(names);
    }

    private string InputAdvice => inputs is [] ? "mark a member with [Input]" : $"its inputs are {string.Join(", ", inputs)}";

    private static object? Primitive(TypedConstant given) =>
        given.Kind is TypedConstantKind.Primitive or TypedConstantKind.Enum ? given.Value : null;

    private static IEnumerable<object?> Items(TypedConstant list) =>
        list is { Kind: TypedConstantKind.Array, IsNull: false } ? list.Values.Select(Primitive) : [];

    private static Shared SharedOf(MarkedMember member) => (Shared)(Argument(member.Attribute, "Shared") as int? ?? 0);

    private static (MemberKinds Kinds, string Words) TypesOf(ColumnFamily family) => family switch
    {
        ColumnFamily.Beta or ColumnFamily.VonMises => (MemberKinds.Real, "a double, float or decimal"),
        ColumnFamily.Poisson or ColumnFamily.NegativeBinomial or ColumnFamily.Binomial or ColumnFamily.Multinomial =>
            (MemberKinds.Integer, "an integer"),
        ColumnFamily.Bernoulli => (MemberKinds.Boolean | MemberKinds.Integer, "a bool or an integer"),
        ColumnFamily.Categorical =>
            (MemberKinds.Enum | MemberKinds.Boolean | MemberKinds.Integer, "an enum, a bool or an integer"),
        ColumnFamily.Input => (Number | MemberKinds.Boolean, "a number or a bool"),
        ColumnFamily.Time =>
            (Number | MemberKinds.Date | MemberKinds.Duration, "a number, DateTime, DateTimeOffset, DateOnly or TimeSpan"),
        _ => (Number, "a number"),
    };

    private MemberSpec ReadMember(MarkedMember marked)
    {
        errors.NoteHalfTyped(marked.Type);
        var member = MemberSpec.Of(marked.Member.Name, marked.Type);
        (MemberKinds kinds, string words) = TypesOf(marked.Family);
        if ((member.Kind & kinds) == 0)
        {
            string type = marked.Type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat);
            errors.At(marked.Site, Descriptors.UnsuitableMember, member.Name,
                $"has type {type}, but [{marked.Family}] takes {words}");
            return member;
        }

        return marked.Family == ColumnFamily.Time ? ReadTime(marked.Attribute, member) : member;
    }

    private MemberSpec ReadTime(AttributeData attribute, MemberSpec member)
    {
        (long unit, string? origin) = (Argument(attribute, "Unit") as long? ?? 0, Argument(attribute, "Origin") as string);
        bool isNumber = (member.Kind & Number) != 0, isDate = member.Kind == MemberKinds.Date;
        Require(isNumber ? unit == 0 : unit > 0, attribute, "Unit", isNumber
            ? $"'{member.Name}' is a number, which is taken as it is; remove Unit"
            : $"'{member.Name}' needs the unit of time that the rates are in, such as Unit = TimeUnit.Days");
        bool isOrigin = DateTimeOffset.TryParseExact(
            origin ?? DefaultOrigin, OriginFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var start);
        Require(isDate ? isOrigin : origin is null, attribute, "Origin", isDate
            ? "Origin must be written as 2020-01-31, or as 2020-01-31T12:00:00Z"
            : $"'{member.Name}' is not a date; remove Origin");
        return member with { Unit = unit, Origin = isDate ? start.UtcTicks : 0 };
    }

    private int ReadSymbols(MarkedMember marked)
    {
        int? given = Argument(marked.Attribute, "Symbols") as int?;
        int? implied = MemberSpec.Of("", marked.Type).Kind switch
        {
            MemberKinds.Integer => null,
            MemberKinds.Boolean => 2,
            MemberKinds.Enum => CountValues(marked),
            _ => given ?? 1,
        };
        Require(
            implied is not null || given is >= 1 and <= TableLimits.MostSymbols, marked.Attribute, "Symbols",
            Invariant($"An integer needs Symbols, their number; set it to one from 1 to {TableLimits.MostSymbols}"));
        Require(
            implied is null || given is null || given == implied, marked.Attribute, "Symbols",
            Invariant($"The type of '{marked.Member.Name}' has {implied} values; remove Symbols"));
        return implied ?? given ?? 0;
    }

    private int CountValues(MarkedMember marked)
    {
        decimal[] values =
        [
            .. MemberSpec.WithoutNull(marked.Type).GetMembers().OfType<IFieldSymbol>().Where(field => field.HasConstantValue)
                .Select(field => Convert.ToDecimal(field.ConstantValue, CultureInfo.InvariantCulture)).Distinct(),
        ];
        if (values.Length is 0 or > TableLimits.MostSymbols || values.Any(value => value < 0 || value >= values.Length))
        {
            errors.At(marked.Site, Descriptors.UnsuitableMember, marked.Member.Name,
                "needs an enum that is numbered 0, 1, 2 and so on without gaps, since those are its symbols");
        }

        return values.Length;
    }

    private string? ReadTrials(AttributeData attribute)
    {
        string? trials = Argument(attribute, "Trials") as string;
        Require(trials is not null, attribute, "Trials", "A binomial needs Trials, the input that holds their number");
        if (trials is not null && !inputs.Contains(trials))
        {
            errors.At(attribute, "Trials", Descriptors.NoSuchInput, "Trials", trials, InputAdvice);
        }

        return trials;
    }

    private void CheckShared(ColumnSpec column, MarkedMember[] members)
    {
        Shared all = FamilyFacts.Of(column.Family).Parameters.Aggregate(Shared.None, (sum, each) => sum | each.Parameter)
            | (column.ZeroMass ? Shared.ZeroMass : Shared.None)
            | (column.Lags != 0 || column.On.Count > 0 ? Shared.Slopes : Shared.None);
        foreach (MarkedMember member in members)
        {
            Shared foreign = SharedOf(member) & ~all;
            Require(
                foreign == Shared.None, member.Attribute, "Shared",
                $"Shared has {foreign}, which is no parameter of '{column.Name}'; it has {all}");
        }
    }

    private ValueList<ValueList<int>> ReadTies(ColumnSpec column, MarkedMember[] members)
    {
        List<ValueList<int>> groups = [];
        HashSet<int> tied = [];
        foreach (AttributeData tie in members.SelectMany(member => member.Ties))
        {
            int[] group = [.. Items(tie.ConstructorArguments.FirstOrDefault()).OfType<int>()];
            string? fault = group switch
            {
                _ when !column.IsObserved => $"The states do not emit '{column.Name}', so it cannot tie them; remove [Tied]",
                _ when group.Length < 2 || !group.All(tied.Add) =>
                    "[Tied] needs two states or more, and a column ties no state twice",
                _ when group.Any(state => state < 0 || state >= states) => "[Tied] needs states from 0, and below States",
                _ => null,
            };
            Require(fault is null, tie, "", fault!);
            groups.Add(new(group));
        }

        return new(groups);
    }

    private void Require(bool holds, AttributeData attribute, string argument, string fault)
    {
        if (!holds)
        {
            errors.At(attribute, argument, Descriptors.BadColumnArgument, fault);
        }
    }
}
