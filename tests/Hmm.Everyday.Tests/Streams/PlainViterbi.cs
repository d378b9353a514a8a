namespace Hmm.Everyday.Tests.Streams;

/// <summary>The textbook recurrence on logarithms, which keeps a whole path for each state.</summary>
internal sealed class PlainViterbi(double[] initial, double[] transitions, double[] final)
{
    private readonly int _states = initial.Length;
    private (double Score, int[] Path)[]? _paths;

    /// <summary>The paths that can still be the best: the best way into each next state, and into the end.</summary>
    public (double Score, int[] Path)[] Needed =>
    [
        .. from way in Enumerable.Range(0, _states + 1).Select(Into)
           where way.Score > double.NegativeInfinity
           select _paths![way.Path[^1]],
    ];

    public (double Score, int[] Path) Best => Needed.MaxBy(path => path.Score);

    public (double Score, int[] Path) Stopped => Into(_states);

    /// <summary>The steps on which all needed paths agree.</summary>
    public int[] Agreed
    {
        get
        {
            (double Score, int[] Path)[] needed = Needed;
            return [.. needed[0].Path.TakeWhile((state, t) => needed.All(other => other.Path[t] == state))];
        }
    }

    public static PlainViterbi Of<T>(HiddenMarkovModel<T> model)
        where T : unmanaged => new([.. model.Initial], [.. model.Transitions], [.. model.Final]);

    /// <summary>Takes a step, given each state's log-density.</summary>
    public void Step(double[] densities)
    {
        _paths =
        [
            .. from j in Enumerable.Range(0, _states)
               let before = _paths is null ? (Score: Math.Log(initial[j]), Path: []) : Into(j)
               select (before.Score + densities[j], (int[])[.. before.Path, j]),
        ];
    }

    /// <summary>Drops the paths that differ from the best at a step.</summary>
    public void Force(int step)
    {
        int state = Best.Path[step];
        _paths = [.. _paths!.Select(path => path.Path[step] == state ? path : (double.NegativeInfinity, path.Path))];
    }

    private (double Score, int[] Path) Into(int j) =>
        _paths!.Select((path, i) => (Score: path.Score + Math.Log(Weight(i, j)), path.Path)).MaxBy(path => path.Score);

    private double Weight(int i, int j) => j < _states ? transitions[(i * _states) + j] : final.Length == 0 ? 1 : final[i];
}
