using System.Runtime.CompilerServices;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>A recurrence that can be stopped at a checkpoint and resumed from one.</summary>
internal unsafe interface ISweep : IDisposable
{
    /// <summary>Makes a checkpoint that rules no state out.</summary>
    static abstract void Guess(Checkpoint checkpoint);

    /// <summary>Whether all that was computed from <paramref name="used"/> also holds for <paramref name="truth"/>.</summary>
    static abstract bool Agree(Checkpoint truth, Checkpoint used);

    void Run(Piece* pieces);

    void Save(int lane, Checkpoint checkpoint);
}

/// <summary>Which recurrence a <see cref="Relaxation{T}"/> runs.</summary>
internal enum SweepKind
{
    Forward,
    Backward,
    Viterbi,
}

/// <summary>Finds the checkpoint after every piece of a band, with all lanes at work on even a single sequence.</summary>
/// <remarks>
/// The pieces are split into chains, one to a lane, and each chain starts from a guess. Then each is run again from its
/// predecessor's result, but only until it meets its own earlier checkpoints, which is as soon as the model has forgotten the
/// guess. Nothing is assumed about mixing: it ends when every chain's start agrees with its predecessor's end. If that takes too
/// long, the band is run in order, in one lane.
/// </remarks>
internal unsafe struct Relaxation<T>(in Job<T> job, in Band<T> band, SweepKind kind) : IWork
    where T : unmanaged
{
    /// <summary>The work, in first passes, after which the model is taken not to mix.</summary>
    private const double Patience = 2.9;

    private readonly Job<T> _job = job;
    private readonly Band<T> _band = band;
    private readonly Checkpoint _table = kind == SweepKind.Backward ? band.Backward : band.Forward;
    private Checkpoint _starts;
    private Checkpoint _spares;
    private bool _repairing;

    // For each group: 1 if it is to run, and afterwards the pieces that each of its lanes ran.
    private int* _work;

    public int Lanes { get; private set; } = job.Plan.Lanes;

    public int Groups { get; private set; } = job.Plan.Lanes == 1 ? 1 : job.Plan.GroupsFor(band.Steps);

    public readonly int ChainPieces => (_band.Count + (Groups * Lanes) - 1) / (Groups * Lanes);

    /// <summary>Room for Viterbi's back-pointers, of <see cref="WinnerBytes"/>.</summary>
    public byte* Winners { get; set; }

    public readonly long WinnerBytes => ((long)Groups * ChainPieces * PieceBytes) + WinnerLayout.Slack;

    private readonly nint PieceBytes => (nint)_band.PieceSteps * WinnerLayout.StepBytes(_job.States, Lanes);

    /// <summary>The back-pointers of the pieces at one position in a group's chains.</summary>
    public readonly byte* WinnersOf(int group, int position) => Winners + (((group * ChainPieces) + position) * PieceBytes);

    public void Run(int threads, bool inOrder = false)
    {
        (Lanes, Groups) = inOrder ? (1, 1) : (Lanes, Groups);
        int chains = Groups * Lanes;
        using Scratch checkpoints = Scratch.Of<double>((chains + Groups) * Checkpoint.Length(_job.States));
        int* work = stackalloc int[Groups];
        _work = work;
        _starts = new Checkpoint((double*)checkpoints.Pointer, _job.States);
        _spares = _starts[chains];
        _repairing = false;
        new Span<int>(work, Groups).Fill(1);
        for (long spent = 0; spent <= Patience * Groups * ChainPieces; _repairing = true)
        {
            Scheduler.For(Groups, threads, ref this);
            for (int group = 0; group < Groups; group++)
            {
                spent += work[group];
                work[group] = 0;
            }

            if (!(kind == SweepKind.Viterbi ? MarkStale<ViterbiPass<T, Lanes1>>() : MarkStale<ScaledPass<T, Lanes1>>()))
            {
                return;
            }
        }

        Run(threads, inOrder: true);
    }

    readonly void IWork.Run(int index)
    {
        switch (_work[index] == 0 ? 0 : Lanes)
        {
            case 1: RunGroup<Lanes1>(index); break;
            case 2: RunGroup<Lanes2>(index); break;
            case 4: RunGroup<Lanes4>(index); break;
            case 8: RunGroup<Lanes8>(index); break;
        }
    }

    /// <summary>The index of the piece that a sweep reaches at this position.</summary>
    private readonly int PieceAt(int position) => kind == SweepKind.Backward ? _band.Count - 1 - position : position;

    private readonly ref Checkpoint Entry(ref Piece piece) => ref kind == SweepKind.Backward ? ref piece.After : ref piece.Before;

    /// <summary>Gives each chain whose start was wrong a better one, and tells whether there were any.</summary>
    private readonly bool MarkStale<TSweep>()
        where TSweep : ISweep, allows ref struct
    {
        bool any = false;
        for (int chain = 1; chain * ChainPieces < _band.Count; chain++)
        {
            Checkpoint truth = Entry(ref _band.Pieces[PieceAt(chain * ChainPieces)]);
            if (!truth.IsNone && !TSweep.Agree(truth, _starts[chain]))
            {
                truth.CopyTo(_starts[chain]);
                _work[chain / Lanes] = 1;
                any = true;
            }
        }

        return any;
    }

    private readonly void RunGroup<TLanes>(int group)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (kind == SweepKind.Viterbi)
        {
            RunGroup(group, new ViterbiPass<T, TLanes>(_job, _band.PieceSteps, WinnersOf(group, 0), PieceBytes));
        }
        else
        {
            RunGroup(group, new ScaledPass<T, TLanes>(_job, _band.PieceSteps, backward: kind == SweepKind.Backward));
        }
    }

    [MethodImpl(Vectors.Lanes.Hot)]
    private readonly void RunGroup<TSweep>(int group, TSweep sweep)
        where TSweep : struct, ISweep, allows ref struct
    {
        try
        {
            Piece* pieces = stackalloc Piece[Vectors.Lanes.Most];
            int chainPieces = ChainPieces, firstChain = group * Lanes;
            for (int lane = 0; lane < Lanes && !_repairing; lane++)
            {
                TSweep.Guess(_starts[firstChain + lane]);
            }

            bool met = false;
            for (int step = 0; step < chainPieces && !met; step++)
            {
                for (int lane = 0; lane < Lanes; lane++)
                {
                    int position = ((firstChain + lane) * chainPieces) + step;
                    pieces[lane] = position < _band.Count ? _band.Pieces[PieceAt(position)] : default;
                    if (step == 0 && !Entry(ref pieces[lane]).IsNone)
                    {
                        Entry(ref pieces[lane]) = _starts[firstChain + lane];
                    }
                }

                sweep.Run(pieces);
                met = _repairing;
                for (int lane = 0; lane < Lanes && pieces[lane].Steps > 0; lane++)
                {
                    Checkpoint stored = _table[PieceAt(((firstChain + lane) * chainPieces) + step)];
                    sweep.Save(lane, _spares[group]);
                    met = met && TSweep.Agree(_spares[group], stored);
                    _spares[group].CopyTo(stored);
                }

                _work[group] = step + 1;
            }
        }
        finally
        {
            sweep.Dispose();
        }
    }
}
