using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// The best paths of long sequences. A <see cref="SpeculativeSweep"/> finds the back-pointers, and the way back is speculative
/// too: each section is traced from a guess at its last state, and then again from the true one until the two paths meet.
/// </summary>
internal readonly unsafe ref struct LongDecoding<T> : IVectorWork
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context;
    private readonly SegmentTable _table;
    private readonly SpeculativeSweep* _sweep;
    private readonly int* _paths;

    private LongDecoding(in InferenceContext<T> context, SpeculativeSweep* sweep, int* paths)
    {
        _context = ref context;
        _table = sweep->Table;
        _sweep = sweep;
        _paths = paths;
    }

    /// <summary>Writes the path and the score of each sequence in the table.</summary>
    public static void Decode(in InferenceContext<T> context, in SegmentTable table, int* paths, double* results)
    {
        var layout = new BufferLayout(null);
        var sweep = new SpeculativeSweep(SweepKind.Viterbi, table, context.Plan, context.States, ref layout);
        using var memory = new Scratch(layout.Bytes);
        layout = new BufferLayout(memory.Pointer);
        sweep = new SpeculativeSweep(SweepKind.Viterbi, table, context.Plan, context.States, ref layout);

        var decoding = new LongDecoding<T>(context, &sweep, paths);
        decoding.FindPaths(inOrder: false);
        if (!decoding.UsesOnlyTrueScores())
        {
            decoding.FindPaths(inOrder: true);
        }

        for (int first = 0; first < table.Count;)
        {
            int last = table.LastOfSequence(first);
            var drift = new ScoreDrift(&sweep, context.States, first, last, decoding.PathOf(first));
            double score = 0;
            for (; first <= last; first++)
            {
                score += table.Forward[first].LogScale;
            }

            score += decoding.BestEnd(last, out _);
            results[table.Segments[last].Sequence] = double.IsFinite(score) && drift.MayMatter() ? double.NaN : score;
        }
    }

    /// <summary>Traces all sections at once. One that ends in the middle of a sequence starts from a guess.</summary>
    [MethodImpl(Lanes.Hot)]
    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Segment* lanes = stackalloc Segment[TLanes.Count];
        int** lanePaths = stackalloc int*[TLanes.Count];
        int states = _context.States, sectionSegments = _sweep->SectionSegments;
        for (int group = 0; group < _sweep->Groups; group++)
        {
            for (int position = sectionSegments - 1; position >= 0; position--)
            {
                byte* backPointers = _sweep->BackPointersOf(group, position);
                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    int k = (((group * TLanes.Count) + lane) * sectionSegments) + position;
                    if (k >= _table.Count)
                    {
                        lanes[lane] = default;
                        continue;
                    }

                    lanes[lane] = _table.Segments[k];
                    int last = lanes[lane].Steps - 1;
                    int* path = lanePaths[lane] = PathOf(k);
                    if (_table.EndsSequence(k) || position == sectionSegments - 1)
                    {
                        BestEnd(k, out path[last]);
                    }
                    else
                    {
                        path[last] = Traceback.Before(backPointers, states, TLanes.Count, lane, last, path[last + 1]);
                    }
                }

                Traceback.Follow<TLanes>(backPointers, states, lanes, lanePaths);
            }
        }
    }

    private void FindPaths(bool inOrder)
    {
        _sweep->Start(inOrder);
        SweepRound<T>.RunToEnd(_context, _sweep, count: 1, threads: 1);
        LongDecoding<T> tracing = this;
        Lanes.Dispatch(_sweep->Lanes, ref tracing);
        int lastSection = (_table.Count - 1) / _sweep->SectionSegments;
        for (int section = lastSection - 1; section >= 0; section--)
        {
            Retrace(section);
        }
    }

    /// <summary>Traces a section again from its true end, until the path meets the one that is there.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Retrace(int section)
    {
        (int group, int lane) = Math.DivRem(section, _sweep->Lanes);
        for (int position = _sweep->SectionSegments - 1; position >= 0; position--)
        {
            int k = (section * _sweep->SectionSegments) + position;
            if (_table.EndsSequence(k))
            {
                return;
            }

            byte* backPointers = _sweep->BackPointersOf(group, position);
            int* path = PathOf(k);
            for (int t = _table.Segments[k].Steps - 1; t >= 0; t--)
            {
                int state = Traceback.Before(backPointers, _context.States, _sweep->Lanes, lane, t, path[t + 1]);
                if (state == path[t])
                {
                    return;
                }

                path[t] = state;
            }
        }
    }

    /// <summary>
    /// Whether the path enters each segment with the score that it left the one before with, and not with an upper bound that
    /// <see cref="Checkpoint.ScoresAgreeWith"/> let pass.
    /// </summary>
    private bool UsesOnlyTrueScores()
    {
        for (int k = 1; k < _table.Count; k++)
        {
            int state = *PathOf(k);
            if (_table.Segments[k].Start > 0
                && _table.Forward[k].Entered[state] - _table.Forward[k - 1].Carry[state] > Checkpoint.ScoreAgreement)
            {
                return false;
            }
        }

        return true;
    }

    private double BestEnd(int segment, out int state) =>
        Traceback.BestEnd(ref _table.Forward[segment].Last[0], stride: 1, _context.Transitions.EndLogs.Exit, out state);

    private int* PathOf(int segment) =>
        _paths + _context.Data.Offset(_table.Segments[segment].Sequence) + _table.Segments[segment].Start;
}
