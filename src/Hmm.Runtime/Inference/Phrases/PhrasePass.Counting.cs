using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

// The expectation step: back over the blocks that a forward run has kept. Beta is scaled so that alpha times it is the posterior.
internal unsafe ref partial struct PhrasePass<T>
{
    /// <summary>Runs forward over segments, and counts on the way back. The sums are whole after <see cref="Finish"/>.</summary>
    /// <param name="segments">The segments.</param>
    /// <param name="largestWeight">What the weights of their sequences are taken relative to.</param>
    /// <param name="sums">The sums to add to.</param>
    /// <param name="results">Unless <see langword="null"/>, receives the log-likelihood of each segment's sequence.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryCount(SegmentList segments, double largestWeight, ExpectedSums sums, double* results) =>
        TryForward(segments) ? TryCountBack(largestWeight, sums, results) : Refuse();

    /// <summary>The second half of <see cref="TryCount"/>, for the segments that the pass has just gone forward over.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool TryCountBack(double largestWeight, ExpectedSums sums, double* results)
    {
        SegmentList segments = _segments;
        double* beta = _spare, factors = stackalloc double[Lanes.Most];
        LoadLastBeta(beta);
        _kernels.Dot(_table, _rows, beta, _table.Pitch, segments.Count, _totals);
        if (!TotalsAreExact())
        {
            return Refuse();
        }

        for (int lane = 0; lane < segments.Count; lane++)
        {
            factors[lane] = _context.Data.Weight(segments[lane].Sequence) / largestWeight / _totals[lane];
        }

        _kernels.Scale(_table, beta, factors, segments.Count, beta);
        AddEnds(_rows, beta, sums.Final, atStart: false);
        for (KeptPhrases* kept = _kept + _blocks - 1; kept >= _kept; kept--)
        {
            _kernels.Count(_table, kept->Block, beta, kept->Rows, _gradients, sums.Emissions);
            if (kept > _kept)
            {
                _kernels.Scale(_table, beta, kept->Factors, segments.Count, beta);
            }
        }

        AddEnds(_firstRows, beta, sums.Initial, atStart: true);
        if (results is not null)
        {
            WriteLogLikelihoods(results);
        }

        _refusalsInARow = 0;
        return true;
    }

    /// <summary>After the way back, a lane's beta at the step before its segment, up to a factor.</summary>
    public readonly ReadOnlySpan<double> FirstBeta(int lane) => new(_spare + (lane * _table.Pitch), _table.States);

    /// <summary>Takes apart what was counted for each matrix, into transitions and emissions.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void Finish(ExpectedSums sums)
    {
        _kernels.Differentiate(_table, _gradients, sums.Emissions);
        for (int i = 0, states = _table.States; i < states; i++)
        {
            for (int j = 0; j < states; j++)
            {
                int cell = (Phrase.OneStep * _table.MatrixLength) + _table.Cell(i, j);
                sums.Transitions[(i * states) + j] += _gradients[cell] * _table.Matrices[cell];
            }
        }
    }

    /// <summary>Adds alpha times beta to the counts, in the lanes whose segments start, or end, their sequences.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void AddEnds(double* alpha, double* beta, double* counts, bool atStart)
    {
        for (int lane = 0; lane < _segments.Count; lane++, alpha += _table.Pitch, beta += _table.Pitch)
        {
            if ((atStart ? _segments[lane].Before : _segments[lane].After).IsNone)
            {
                for (int j = 0; j < _table.States; j++)
                {
                    counts[j] += alpha[j] * beta[j];
                }
            }
        }
    }

    /// <summary>A block of a counting pass.</summary>
    private struct KeptPhrases
    {
        public PhraseBlock Block;

        /// <summary>The rows that entered it, followed by those of each phrase.</summary>
        public double* Rows;

        /// <summary>What the last rows of the block before were multiplied by.</summary>
        public fixed double Factors[Lanes.Most];
    }
}
