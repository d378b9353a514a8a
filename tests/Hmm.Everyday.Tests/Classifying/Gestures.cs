namespace Hmm.Everyday.Tests.Classifying;

/// <summary>Simulates strokes of a hand, and what is no stroke. None of it comes from a hidden Markov model.</summary>
/// <param name="seed">Seeds every draw.</param>
/// <param name="headings">Whether a step is the angle of the motion, rather than a position in the plane.</param>
internal sealed class Gestures(int seed, bool headings = false)
{
    public static readonly string[] Names = ["circle", "zigzag", "tick", "corner"];

    public static readonly string[] Inputs =
        ["Genuine", "With gaps", "White noise", "Random walk", "Held still", "Reversed", "First half", "No values"];

    private static readonly (double X, double Y)[][] Corners =
    [
        [.. Enumerable.Range(0, 25).Select(i => Math.SinCos(i * Math.Tau / 24))],
        [(-1, 1), (1, 1), (-1, -1), (1, -1)],
        [(-1, 0), (-0.3, -1), (0.35, 0), (1, 1)],
        [(-1, 1), (-1, -1), (1, -1)],
    ];

    private readonly Random _random = new(seed);

    /// <summary>Rounds angles to the eight points of the compass.</summary>
    public static int[] Symbols(double[] angles) =>
        [.. angles.Select(angle => double.IsNaN(angle) ? Observation.Missing : (int)Math.Round(angle * 8 / Math.Tau) & 7)];

    /// <summary>Draws one of the <see cref="Inputs"/>, from the gesture of this index if it needs one.</summary>
    public double[] Draw(int gesture, string input = "Genuine")
    {
        double[][] steps = Stroke(gesture);
        double[] point = steps[_random.Next(steps.Length)], gap = [.. point.Select(_ => double.NaN)];
        IEnumerable<double[]> rows = input switch
        {
            "Genuine" => steps,
            "With gaps" => steps.Select(step => _random.NextDouble() < 0.2 ? gap : step),
            "White noise" => steps.Select(_ => Jitter(new double[point.Length], headings ? 100 : 0.7)),
            "Random walk" => steps.Select(_ => point = Jitter(point, headings ? 0.3 : 0.15)),
            "Held still" => steps.Select(_ => point),
            "Reversed" => Enumerable.Reverse(steps).Select(step => headings ? [step[0] + Math.PI] : step),
            "First half" => steps[..(steps.Length / 2)],
            _ => steps.Take(_random.Next(2) * steps.Length).Select(_ => gap),
        };
        return [.. rows.SelectMany(row => Jitter(row, headings ? 0.3 : 0.05))];
    }

    /// <summary>A stroke of its own length, pace, size, tilt and place, before the noise of the sensor.</summary>
    private double[][] Stroke(int gesture)
    {
        (double X, double Y)[] corners = Corners[gesture];
        int length = _random.Next(25, 61);
        (double pace, double size, double tilt) = (Math.Exp(Normal(0.15)), 1 + Normal(0.1), Normal(0.1));
        (double left, double up, (double sin, double cos)) = (Normal(0.05), Normal(0.05), Math.SinCos(tilt));
        return [.. Enumerable.Range(0, length).Select(Step)];

        double[] Step(int t)
        {
            double along = Math.Pow((t + 0.5) / length, pace) * (corners.Length - 1);
            (var from, var to) = (corners[(int)along], corners[(int)along + 1]);
            (double x, double y) = (double.Lerp(from.X, to.X, along % 1), double.Lerp(from.Y, to.Y, along % 1));
            return headings
                ? [Math.Atan2(to.Y - from.Y, to.X - from.X) + tilt]
                : [left + (size * ((x * cos) - (y * sin))), up + (size * ((x * sin) + (y * cos)))];
        }
    }

    private double[] Jitter(double[] row, double deviation) => [.. row.Select(value => value + Normal(deviation))];

    private double Normal(double deviation) =>
        deviation * Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(Math.Tau * _random.NextDouble());
}
