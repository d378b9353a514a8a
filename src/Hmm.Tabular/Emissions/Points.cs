using System.Runtime.CompilerServices;
using Hmm.Data;

namespace Hmm.Tabular;

/// <summary>
/// Staged rows, column by column. Point t × lanes + l of a column is step t of lane l, so a vector of points is one step of every
/// lane, or several steps of a few. The same vector some steps earlier is an unaligned load.
/// </summary>
/// <remarks>
/// Each column has the shape's history before point 0, which is NaN before a sequence starts. After a lane's last step, inputs
/// and the time have one step more if the sequence goes on, and all else is NaN. A vector can be read from any step up to that
/// one.
/// </remarks>
internal readonly unsafe struct Points(double* origin, nint pitch, int lanes)
{
    /// <summary>The number of lanes, which is the distance from a point to the next step of its sequence.</summary>
    public int Lanes => lanes;

    /// <summary>The values from one column to the next.</summary>
    public nint Pitch => pitch;

    /// <summary>The values of a stage: a column for each of the shape's, and one for the emission's offsets.</summary>
    public static long Length(TableShape shape, int lanes, int steps) => (shape.Width + 1L) * PitchOf(shape, lanes, steps);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Points Of(in Stage stage, TableShape shape) => Of((double*)stage.Memory, shape, stage.Lanes, stage.Steps);

    /// <summary>Puts consecutive steps of one sequence into memory of <see cref="Length"/> values, as one lane.</summary>
    public static Points Load(double* memory, TableShape shape, ReadOnlySpan<double> sequence, int start, int steps)
    {
        Points points = Of(memory, shape, lanes: 1, steps);
        points.Put(shape, lane: 0, sequence, start, from: -shape.History, steps, steps);
        return points;
    }

    /// <summary>The points of a value of the row.</summary>
    /// <param name="place">Its place in a row.</param>
    /// <param name="lag">How many steps earlier.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Column(int place, int lag = 0) => origin + (place * pitch) - (lag * lanes);

    /// <summary>The same points, from a later step on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Points From(int step) => new(origin + ((nint)step * lanes), pitch, lanes);

    /// <summary>The vectors that hold some steps. The last may reach into later steps.</summary>
    public int Vectors(int steps) => ((steps * lanes) + Core.Lanes.Widest - 1) / Core.Lanes.Widest;

    /// <summary>Copies a lane's steps, and pads it.</summary>
    /// <param name="shape">The columns.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="sequence">All of its sequence.</param>
    /// <param name="start">The step of the sequence that is the lane's step 0.</param>
    /// <param name="from">The first of the lane's steps to copy.</param>
    /// <param name="steps">The lane's steps.</param>
    /// <param name="stageSteps">Those of the longest lane.</param>
    [MethodImpl(Core.Lanes.Hot)]
    public void Put(TableShape shape, int lane, ReadOnlySpan<double> sequence, int start, int from, int steps, int stageSteps)
    {
        Copy(shape, lane, sequence, start, from, steps);
        for (int place = 0; place < shape.Width; place++)
        {
            double* values = Column(place) + lane;
            for (nint t = steps, end = stageSteps + (Core.Lanes.Widest / lanes); t <= end; t++)
            {
                values[t * lanes] = double.NaN;
            }
        }

        PutFollowing(shape, lane, sequence, start, steps);
    }

    /// <summary>
    /// Copies the steps from <paramref name="from"/> up to <paramref name="to"/>, with NaN before the sequence.
    /// </summary>
    [MethodImpl(Core.Lanes.Hot)]
    public void Copy(TableShape shape, int lane, ReadOnlySpan<double> sequence, int start, int from, int to)
    {
        int width = shape.Width;
        for (int place = 0; place < width; place++)
        {
            double* values = Column(place) + lane;
            for (int t = from; t < to; t++)
            {
                values[(nint)t * lanes] = start + t >= 0 ? sequence[((start + t) * width) + place] : double.NaN;
            }
        }
    }

    /// <summary>Copies what the transition out of a lane's last step depends on, if its sequence goes on.</summary>
    public void PutFollowing(TableShape shape, int lane, ReadOnlySpan<double> sequence, int start, int steps)
    {
        ReadOnlySpan<double> row = sequence[((start + steps) * shape.Width)..];
        if (row.IsEmpty)
        {
            return;
        }

        nint point = ((nint)steps * lanes) + lane;
        foreach (int place in shape.TransitionInputs)
        {
            Column(place)[point] = row[place];
        }

        if (shape.TimePlace is int time)
        {
            Column(time)[point] = row[time];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Points Of(double* memory, TableShape shape, int lanes, int steps) =>
        new(memory + Core.Lanes.Pad(shape.History * lanes), PitchOf(shape, lanes, steps), lanes);

    /// <summary>
    /// There is room for what a transposition writes past the end. An odd number of lines spreads the cache sets.
    /// </summary>
    private static nint PitchOf(TableShape shape, int lanes, int steps)
    {
        const int Line = Core.Lanes.Most;
        long values = Core.Lanes.Pad(shape.History * lanes) + ((steps + Line + 2L) * lanes);
        return (nint)(((values / Line) + 1) | 1) * Line;
    }
}
