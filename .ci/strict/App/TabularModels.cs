using System;
using System.Linq;
using Hmm;

internal static partial class TabularModels
{
    public static void Report()
    {
        Move[] track =
        [
            .. Enumerable.Range(0, 200)
                .Select(t => new Move((t / 10 % 2 == 0 ? 1 : 5) * (1.5 + Math.Sin(t * t)), Math.Sin(3 * t), Math.Cos(t))),
        ];
        var walker = new Walker();
        FitResult fit = walker.Fit(track, new FitOptions { MaxIterations = 3, Tolerance = 0 });
        Console.WriteLine($"{nameof(Walker)} {fit.LogLikelihood} {Walker.Parse(walker.ToJson()).LogLikelihood(track)}");

        var counts = new PoissonHmm([1], [[1]], [[2.5]]);
        Console.WriteLine($"{counts.Estimate([1, 2, 3, 4])[^1].StandardError:F4} {counts.Residuals([4])[0]}");
    }

    private readonly record struct Move([Gamma] double Step, [VonMises] double Angle, [Input] double Water);

    [TabularHmm<Move>(States = 2, TransitionsOn = [nameof(Move.Water)])]
    private sealed partial class Walker;
}
