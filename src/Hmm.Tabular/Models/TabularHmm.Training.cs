using Hmm.Data;
using Hmm.Tabular;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm;

public partial class TabularHmm
{
    /// <summary>Each column's parameters before the last update. Clones may share them, so they never change.</summary>
    private double[][][]? _beforeUpdate;

    private protected override void BeginUpdate() =>
        _beforeUpdate = Array.ConvertAll(TableFamily.Columns, column => column.Snapshot());

    private protected override bool ShortenUpdate(FitOptions options)
    {
        if (_beforeUpdate is null)
        {
            return false;
        }

        foreach ((ColumnModel column, double[][] before) in TableFamily.Columns.Zip(_beforeUpdate))
        {
            column.MoveHalfwayBack(before);
        }

        TableFamily.Refresh();
        TableChain.ShortenUpdate();
        Chain.Constrain(options);
        return true;
    }

    private protected override void FinishStart(in Dataset<double> data, FitOptions options)
    {
        if (!HasParameters && !HasObservation(data))
        {
            throw new ArgumentException("There is nothing to train on: every value that the states emit is missing.");
        }

        TableChain.FinishStart(data, options);
    }

    private protected override IEnumerable<FitWarning> DiagnoseOwn(
        Span<double> statistics, double[] visits, double unit, FitOptions options)
    {
        List<FitWarning> warnings = [];
        Span<double> emitted = statistics[ChainEstimator.Length(States)..];
        for (int state = 0; state < States && Findings.CanCollapse(options); state++)
        {
            if (!Findings.IsUnused(visits[state], unit) && TableFamily.HasCollapsed(state, emitted))
            {
                warnings.Add(Findings.Collapsed(SubjectOf(state)));
            }
        }

        foreach (ColumnModel column in TableFamily.Columns)
        {
            warnings.AddRange(column.Diagnose(Table.Statistics.InModel(column.Part, statistics), options, SubjectOf));
        }

        return [.. warnings, .. TableChain.Diagnose(statistics, options, SubjectOf)];
    }

    private bool HasObservation(in Dataset<double> data)
    {
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            ReadOnlySpan<double> values = data.Weight(sequence) > 0 ? data[sequence] : [];
            foreach (ColumnModel column in TableFamily.Columns)
            {
                for (int at = column.Place; at < values.Length; at += Dimensions)
                {
                    if (!double.IsNaN(values[at]))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }
}
