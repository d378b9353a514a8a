using MathNet.Numerics.Distributions;

namespace AnimalTracks;

/// <summary>
/// A simulated animal near a round marsh. It tends to settle close to the water, and to move on when far from it.
/// </summary>
/// <param name="Moves">What a collar would record.</param>
/// <param name="States">What the animal was doing: 0 is foraging, and 1 travelling.</param>
/// <param name="Places">Where it began each hour, and ended the last, in metres from the middle of the marsh.</param>
internal sealed record Track(Move[] Moves, int[] States, (double X, double Y)[] Places)
{
    public const double MarshRadius = 1500;

    /// <summary>The parameters of the simulation, by their names in the model.</summary>
    public static IReadOnlyDictionary<string, double> Truth { get; } = new Dictionary<string, double>
    {
        ["transitions[0][1]"] = 0.02,
        ["transitions[1][0]"] = 0.4,
        ["transitionSlopes[0][1][0]"] = 0.0004,
        ["transitionSlopes[1][0][0]"] = -0.0003,
        ["Step.mean[0]"] = 60,
        ["Step.mean[1]"] = 350,
        ["Step.deviation[0]"] = 50,
        ["Step.deviation[1]"] = 200,
        ["Angle.concentration[0]"] = 0.5,
        ["Angle.concentration[1]"] = 2,
    };

    public static Track Simulate(int hours, int seed)
    {
        var random = new Random(seed);
        var track = new Track(new Move[hours], new int[hours], new (double, double)[hours + 1]);
        double heading = Math.Tau * random.NextDouble();
        track.Places[0] = (2 * MarshRadius * Math.Cos(heading), 2 * MarshRadius * Math.Sin(heading));
        for (int hour = 0, state = 0; hour < hours; hour++)
        {
            (double x, double y) = track.Places[hour];
            double water = Math.Max(0, double.Hypot(x, y) - MarshRadius);
            state = hour > 0 && random.NextDouble() < ChanceOfLeaving(state, water) ? 1 - state : state;
            (double mean, double deviation) = (Truth[$"Step.mean[{state}]"], Truth[$"Step.deviation[{state}]"]);
            double step = Gamma.Sample(random, shape: Math.Pow(mean / deviation, 2), rate: mean / (deviation * deviation));
            double angle = Turn(random, mean: state == 0 ? Math.PI : 0, Truth[$"Angle.concentration[{state}]"]);
            heading += angle;
            (track.Moves[hour], track.States[hour]) = (new Move(step, angle, water), state);
            track.Places[hour + 1] = (x + (step * Math.Cos(heading)), y + (step * Math.Sin(heading)));
        }

        return track;
    }

    public static double ChanceOfLeaving(int state, double water)
    {
        string cell = $"[{state}][{1 - state}]";
        double atEdge = Truth[$"transitions{cell}"], weight = atEdge * Math.Exp(Truth[$"transitionSlopes{cell}[0]"] * water);
        return weight / (weight + 1 - atEdge);
    }

    /// <summary>Draws a von Mises angle by rejection.</summary>
    private static double Turn(Random random, double mean, double concentration)
    {
        while (true)
        {
            double angle = Math.PI * ((2 * random.NextDouble()) - 1);
            if (random.NextDouble() < Math.Exp(concentration * (Math.Cos(angle - mean) - 1)))
            {
                return angle;
            }
        }
    }
}
