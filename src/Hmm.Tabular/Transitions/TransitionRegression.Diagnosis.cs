using Hmm.Training;

namespace Hmm.Tabular;

// Which slopes the data does not determine.
internal sealed partial class TransitionRegression
{
    /// <summary>The inputs with a free slope that the data does not determine.</summary>
    public IEnumerable<int> CollinearInputs() => Enumerable.Range(0, _live.Length)
        .SelectMany(move => Enumerable.Range(0, _inputs).Where(k => IsFree(move, k)).Except(IndependentInputs(move))).Distinct();

    /// <summary>
    /// Whether inputs tell without fail, in some of the data or all, which of the moves that do occur is taken.
    /// </summary>
    /// <remarks>
    /// As a slope runs off, the curvature along it vanishes faster than it grows, so its standard error exceeds it. That error is
    /// also large for nearly collinear inputs, so it is compared with what their correlations alone would give.
    /// </remarks>
    public bool IsSeparated()
    {
        int[] occurring = [.. Enumerable.Range(0, _live.Length).Where(move => _counts[_live[move]] >= 0.5)];
        if (!_chain.IsContinuous && occurring.Length < 2)
        {
            return false;
        }

        // If the reference never occurs, the first move that does takes its place.
        int reference = Array.IndexOf(_live, _chain.ReferenceOf(State));
        reference = _chain.IsContinuous || occurring.Contains(reference) ? reference : occurring[0];
        int[] moves = [.. occurring.Where(move => move != reference)];
        (int Move, int Input)[] free = [.. FreeSlopes(moves.Contains)];
        List<double[]> directions = [.. free.Select(each => Unit((each.Move * _width) + 1 + each.Input))];
        directions.AddRange(moves.Select(move => Unit(move * _width)));
        double[] system = Project(directions, _curvature);
        Distribution.AddScaled(Project(directions, matrix: null), LeastDamping * Visits, system);
        if (Factor(system, directions.Count) is not { } factor)
        {
            return free is not [];
        }

        foreach ((int index, (int move, int input)) in free.Index())
        {
            int[] inputs = IndependentInputs(move);
            double variance = InverseDiagonal(factor, directions.Count, index);
            double inflation =
                InverseDiagonal(Factor(Correlations(inputs), inputs.Length)!, inputs.Length, Array.IndexOf(inputs, input));
            double slope = _chain.Slopes[(Cell(move) * _inputs) + input] * _scales[input];

            // Unseen jumps keep up the curvature of a rate as it runs off, so there the size of the slope must tell.
            bool hasRunOff = _chain.IsContinuous ? Math.Abs(slope) > 15 : Math.Abs(slope) > 100 && _chain.IsAtLimit(State);
            if (hasRunOff || (variance > 100 * inflation && variance > slope * slope / 25))
            {
                return true;
            }
        }

        return false;
    }

    private static double InverseDiagonal(double[] factor, int size, int index) =>
        Solve(factor, [.. Enumerable.Range(0, size).Select(i => i == index ? 1.0 : 0)])[index];
}
