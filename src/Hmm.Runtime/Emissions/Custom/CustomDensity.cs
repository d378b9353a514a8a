using Hmm.Core;
using Hmm.Files;
using Hmm.Training;
using static System.FormattableString;

namespace Hmm.Emissions;

/// <summary>
/// Runs a user's family, a point at a time. Its statistics are each state's weight, and then each state's own sums.
/// </summary>
internal sealed unsafe class CustomDensity<T, TLanes> : Density<TLanes>
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The log-density that replaces −∞ after <see cref="AdmitAnyValue"/>.</summary>
    private const double Unlikely = -700;

    private readonly IEmissionFamily<T> _family;
    private readonly ParameterTable _parameters;
    private readonly int _sums;
    private bool _admitsAnyValue;

    public CustomDensity(FamilyRecipe recipe, IEmissionFamily<T> family)
        : base(recipe)
    {
        (_family, _sums) = (family, family.StatisticsCount);
        _parameters = new ParameterTable(recipe.Shape.Description.MainTable, Count, family.ParameterCount);
        Tables = [_parameters];
        Layout = new StatisticsLayout(Count * (1 + _sums));
    }

    public override ParameterTable[] Tables { get; }

    public override StatisticsLayout Layout { get; }

    public override int Counts => Count;

    public override string Name => $"{_family.Name} values in {Dimensions} dimensions";

    /// <summary>It names the family by its class, so as to run none of the user's code.</summary>
    public override IEnumerable<string> Sizes => [.. base.Sizes, $"family {ShortText.ClassOf(_family)}"];

    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames) =>
        table.Values("Parameter", _parameters[index], ShortText.Ratio, "parameters");

    public override long FreeParameters(ParameterGroups frozen) =>
        _sums == 0 || frozen.HasFlag(ParameterGroups.Emissions) ? 0 : Count * _family.FreeParameterCount;

    public override void AdmitAnyValue() => _admitsAnyValue = _sums > 0;

    public override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        using Scratch scratch = Scratch.Of<T>(Dimensions);
        var observation = new Span<T>(scratch.Pointer, Dimensions);
        for (int point = 0; point < count * TLanes.Count; point++)
        {
            bool present = Gather(tiles, point, observation);
            double* cell = rows + ((nint)(point / TLanes.Count) * stride) + (point % TLanes.Count);
            for (int k = 0; k < Count; k++, cell += TLanes.Count)
            {
                *cell = present ? _family.LogDensity(_parameters[k], observation) : 0;
                if (_admitsAnyValue && double.IsNegativeInfinity(*cell))
                {
                    *cell = Unlikely;
                }
                else if (!(*cell < double.PositiveInfinity))
                {
                    string values = string.Join(", ", observation.ToArray().Select(value => Invariant($"{value}")));
                    throw new InvalidOperationException(
                        Invariant($"{_family.Name}.LogDensity is {*cell} for state {k} at [{values}]; it must be finite or −∞."));
                }
            }
        }
    }

    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        if (_sums == 0)
        {
            return;
        }

        using Scratch scratch = Scratch.Of<T>(Dimensions);
        var observation = new Span<T>(scratch.Pointer, Dimensions);
        for (int point = 0; point < count * TLanes.Count; point++)
        {
            if (!Gather(tiles, point, observation))
            {
                continue;
            }

            double* weight = gamma + ((nint)(point / TLanes.Count) * stride) + (point % TLanes.Count);
            for (int k = 0; k < Count; k++, weight += TLanes.Count)
            {
                if (*weight > 0)
                {
                    statistics[k] += *weight;
                    _family.Accumulate(_parameters[k], observation, *weight, statistics.Slice(Count + (k * _sums), _sums));
                }
            }
        }
    }

    /// <summary>Updates a copy, so that a family that fails leaves the parameters as they were.</summary>
    public override void Maximize(Span<double> statistics, FitOptions options)
    {
        if (!options.Updates(ParameterGroups.Emissions))
        {
            return;
        }

        using Scratch scratch = Scratch.Of<double>(_parameters.Values.Length);
        var updated = new Span<double>(scratch.Pointer, _parameters.Values.Length);
        _parameters.Values.CopyTo(updated);
        for (int k = 0; k < Count; k++)
        {
            Span<double> row = updated.Slice(k * _parameters.Columns, _parameters.Columns);
            if (statistics[k] > NoWeight)
            {
                _family.Update(statistics.Slice(Count + (k * _sums), _sums), row);
            }

            foreach (double value in row)
            {
                if (!double.IsFinite(value))
                {
                    throw new InvalidOperationException(
                        Invariant($"{_family.Name}.Update gave state {k} the parameter {value}; it must be finite."));
                }
            }
        }

        updated.CopyTo(_parameters.Values);
    }

    public override void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        if (_sums > 0)
        {
            base.Initialize(sample, labels, random, options);
        }
    }

    public override void Sample(int index, Random random, Span<double> observation)
    {
        using Scratch scratch = Scratch.Of<T>(Dimensions);
        var values = new Span<T>(scratch.Pointer, Dimensions);
        _family.Sample(_parameters[index], random, values);
        for (int d = 0; d < values.Length; d++)
        {
            observation[d] = Coordinates.From(values[d]);
        }
    }

    public override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        int length = checked(Dimensions * (Dimensions + 1));
        using Scratch scratch = Scratch.Of<double>(length);
        var own = new Span<double>(scratch.Pointer, length);
        own.Clear();
        _family.Moments(_parameters[index], own[..Dimensions], own[Dimensions..]);
        AddMean(own[..Dimensions], weight, centre, mean, covariance);
        for (int cell = 0; cell < covariance.Length; cell++)
        {
            covariance[cell] += weight * own[Dimensions + cell];
        }
    }

    public override void Write(ModelDocument document) => base.Write(document.Add("family", _family.Name));

    protected override void Reset(PointSample sample, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            for (int k = 0; k < Count; k++)
            {
                _parameters[k].Clear();
                _family.Initialize(_parameters[k]);
            }
        }
    }

    /// <summary>Copies a point out of its tile, and tells whether it has any value.</summary>
    private static bool Gather(double* tiles, int point, Span<T> observation)
    {
        double* x = tiles + ((nint)(point / TLanes.Count) * Tiles.Length(observation.Length)) + (point % TLanes.Count);
        bool present = false;
        for (int d = 0; d < observation.Length; d++, x += TLanes.Count)
        {
            observation[d] = Coordinates.ToValue<T>(*x);
            present |= !double.IsNaN(*x);
        }

        return present;
    }
}
