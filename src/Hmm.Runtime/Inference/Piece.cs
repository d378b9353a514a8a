using System.Runtime.CompilerServices;

namespace Hmm.Inference;

/// <summary>Consecutive steps of one sequence: the work of one lane. A piece of no steps leaves its lane idle.</summary>
internal unsafe struct Piece(int sequence, int start, int steps)
{
    public int Sequence = sequence;
    public int Start = start;
    public int Steps = steps;

    /// <summary>Whether the piece must run in extended range, which its checkpoints may then be in.</summary>
    public bool IsExtended;

    /// <summary>The forward recurrence as it enters the first step; none at the start of the sequence.</summary>
    public Checkpoint Before;

    /// <summary>The backward recurrence as it enters the last step; none at the end of the sequence.</summary>
    public Checkpoint After;

    /// <summary>
    /// Fills a group of lanes with up to <paramref name="count"/> pieces. Those in extended range leave their lanes idle.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Load(Piece* group, int lanes, Piece* pieces, int count)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            group[lane] = lane < count && !pieces[lane].IsExtended ? pieces[lane] : default;
        }
    }

    /// <summary>The first step after <paramref name="step"/> at which some lane's piece has ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int NextEnd(Piece* pieces, int lanes, int step)
    {
        int end = int.MaxValue;
        for (int lane = 0; lane < lanes; lane++)
        {
            end = pieces[lane].Steps > step ? Math.Min(end, pieces[lane].Steps) : end;
        }

        return end;
    }

    /// <summary>The last step before <paramref name="step"/> at which some lane's piece has ended, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int PreviousEnd(Piece* pieces, int lanes, int step)
    {
        int end = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            end = pieces[lane].Steps < step ? Math.Max(end, pieces[lane].Steps) : end;
        }

        return end;
    }
}
