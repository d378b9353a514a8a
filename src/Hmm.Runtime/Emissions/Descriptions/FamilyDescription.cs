using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Emissions;

/// <summary>
/// All that constructors, model files and the generator know of an emission family. The defaults suit a family with one
/// parameter for each state and dimension.
/// </summary>
/// <remarks>
/// This folder, and every file named <c>*Description.cs</c> in a family's folder, is also compiled into the generator. That
/// targets netstandard2.0 and has no densities, so whatever needs them goes under <c>#if NET</c>.
/// </remarks>
internal abstract class FamilyDescription
{
    /// <summary>The family's member of the enum. Its public class has the same name, followed by <c>Hmm</c>.</summary>
    public abstract EmissionType Type { get; }

    /// <summary>The value of <c>model</c> in the file of an HMM: the name of its class, in lower case with hyphens.</summary>
    public abstract string Kind { get; }

    /// <summary>The member of the file whose rows give the family its size.</summary>
    public abstract string MainTable { get; }

    /// <summary>The family's parameters of the public constructor, in order. They are members of the file too.</summary>
    public virtual (string Type, string Name)[] Members => [("double[][]", MainTable)];

    /// <summary>The argument of <c>[HiddenMarkovModel]</c> that gives the size, if the user chooses it.</summary>
    public virtual string? SizeArgument => "Dimensions";

    /// <summary>Whether a step is one symbol, so that the size counts symbols rather than dimensions.</summary>
    public virtual bool HasSymbols => false;

    /// <summary>Whether each state is a mixture, of <see cref="EmissionShape.Components"/> distributions.</summary>
    public virtual bool HasComponents => false;

    /// <summary>Whether <see cref="EmissionShape.Covariance"/> applies.</summary>
    public virtual bool HasCovariances => false;

    /// <summary>Whether every value is possible in every state, so that a log-density of −∞ can only be an overflow.</summary>
    public virtual bool IsNeverZero => false;

    /// <summary>Whether a log-density may be far above 0, as one that the user computes may.</summary>
    public virtual bool MayBeHuge => false;

    /// <summary>
    /// What one independent dimension adds to the log-density, in steps of which the last gives the result. The generator
    /// unrolls this over the dimensions. With no steps, generated classes use the runtime's density.
    /// </summary>
    public virtual TermFormula[] Term => [];

    /// <summary>What the size counts.</summary>
    public string SizeUnit => HasSymbols ? "symbols" : "dimensions";

    /// <summary>The size of a declaration that gives none; <see langword="null"/> if it must give one.</summary>
    public virtual int? DefaultSize(int states) => 1;

    /// <summary>The largest size, given the rest of the shape.</summary>
    public virtual int MaxSize(int states, EmissionShape shape) =>
        ModelLimits.MaxDimensions(states, shape.Components, shape.HasCorrelations);

    /// <summary>Puts a shape into words. Saved statistics and filter states hold them, so they must not change.</summary>
    public virtual string Describe(EmissionShape shape) => Invariant($"{Type} values in {shape.Size} dimensions");

    /// <summary>Checks the members of <paramref name="count"/> distributions, one for each <paramref name="unit"/>.</summary>
    /// <returns>The shape that they have.</returns>
    public abstract EmissionShape Check(ModelMembers members, int count, string unit);

#if NET
    /// <summary>Makes distributions without parameters, for vectors of this width.</summary>
    public abstract Family Create<TLanes>(FamilyRecipe recipe)
        where TLanes : unmanaged, Core.ILanes<TLanes>;
#endif

    /// <summary>Checks the size of <see cref="MainTable"/>, and then each of its rows.</summary>
    /// <param name="members">The members of the model.</param>
    /// <param name="count">The number of states, or of a mixture model's components.</param>
    /// <param name="unit">What a row stands for, in messages.</param>
    /// <param name="checkRow">Checks a row, given its name.</param>
    /// <param name="columnUnit">What a column stands for, in messages.</param>
    /// <param name="known">What other members have already told of the shape.</param>
    protected EmissionShape CheckMainTable(
        ModelMembers members,
        int count,
        string unit,
        Action<double[], string> checkRow,
        string columnUnit = "dimension",
        EmissionShape? known = null)
    {
        double[][] table = members.Matrix(MainTable);
        EmissionShape shape = (known ?? new EmissionShape(Type, 0)) with { Size = Width(table) };
        RequireMatrix(table, MainTable, count * shape.Components, unit, shape.Size, columnUnit);
        RequireInRange(shape.CheckSize(count), MainTable);
        EachRow(table, MainTable, checkRow);
        return shape;
    }

    protected static int Width(double[][] table) => table.FirstOrDefault()?.Length ?? 0;
}
