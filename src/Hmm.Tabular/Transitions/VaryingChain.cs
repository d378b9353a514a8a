using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Files;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>
/// A chain whose matrix differs from step to step. Each move has a predictor, η = ln(its cell of the matrix) + slopes · (inputs −
/// origin), which is the logarithm of its weight or of its rate.
/// </summary>
internal class VaryingChain : TabularChain
{
    /// <summary>Training keeps the logarithms of the matrix within this, so that the file can hold it.</summary>
    private const double LargestLog = 600;

    /// <summary>An input is far from 0 if its mean is this many standard deviations away.</summary>
    private const double Far = 30;

    private (double[] Intercepts, double[] Slopes, double[] Origin)? _beforeUpdate;

    public VaryingChain(TableShape shape, ChainStructure moves, ChainStructure steps, HmmKernels? generated)
        : base(shape, moves, steps, generated)
    {
        (Intercepts, Slopes, Live) = (new double[States * States], new double[States * States * Inputs], new int[States][]);
        Contrasts = new Contrast[States][];
        Array.Fill(Live, []);
        if (IsContinuous)
        {
            Parameters[1] = Intensities();
        }

        if (Inputs > 0)
        {
            Parameters = [.. Parameters, TransitionSlopes()];
        }

        Engine = Steps = VaryingTransitions.For(this, generated);
    }

    public int Inputs => Origin.Length;

    /// <summary>The logarithm of each cell of the matrix that is <see cref="Live"/>, and otherwise −∞.</summary>
    public double[] Intercepts { get; }

    /// <summary>N×N×inputs.</summary>
    public double[] Slopes { get; }

    /// <summary>For each state, the targets of its moves that are above 0. In continuous time, staying is no move.</summary>
    public int[][] Live { get; }

    /// <summary>The regressions that train each state's moves.</summary>
    public Contrast[][] Contrasts { get; }

    public override IEnumerable<double> OtherParameters => [.. IsContinuous ? Matrix.Values : [], .. Slopes];

    private VaryingTransitions Steps { get; }

    /// <summary>The move whose slopes stay as they are: staying, or else the state's first.</summary>
    public int ReferenceOf(int state) =>
        Moves.Transitions[state * (States + 1)] || IsContinuous ? state : Moves.Transitions.AsSpan(state * States).IndexOf(true);

    public override void Refresh()
    {
        for (int state = 0; state < States; state++)
        {
            int first = state * States;
            Live[state] = [.. Enumerable.Range(0, States).Where(next => Matrix.Values[first + next] > 0)];
            Contrasts[state] = TransitionStatistics.ContrastsOf(Shape, Live[state], ReferenceOf(state));
            for (int cell = first; cell < first + States; cell++)
            {
                Intercepts[cell] = Math.Log(Math.Max(Matrix.Values[cell], 0));
            }
        }

        Steps.Refresh();
        if (IsContinuous)
        {
            MatrixExponential.OverUnitTime(Matrix.Values, Transitions, States);
        }

        base.Refresh();
    }

    public override void Start(ReadOnlySpan<double> counts, ParameterGroups frozen)
    {
        if (!frozen.HasFlag(ParameterGroups.Transitions) && Inputs > 0)
        {
            Array.Clear(Origin);
            Array.Clear(Slopes);
        }

        base.Start(counts, frozen);
    }

    /// <summary>Pseudo-counts at 0 would flatten the slopes of an input that is far from it, so they go to its mean.</summary>
    public override void FinishStart(in Dataset<double> data, FitOptions options)
    {
        bool mayMove = !options.Priors.Transitions.IsZero && options.Updates(ParameterGroups.Transitions) && !HasHeldMoves;
        for (int k = 0; k < Inputs && mayMove; k++)
        {
            var inputs = new Moments(new double[Moments.Length(1)], 1);
            for (int sequence = 0; sequence < data.Count; sequence++)
            {
                for (int at = Shape.Width + Shape.TransitionInputs[k]; at < data[sequence].Length; at += Shape.Width)
                {
                    inputs.Add(data.Weight(sequence), data[sequence][at], 0, 0);
                }
            }

            double mean = inputs.Shift[0];
            Origin[k] = Math.Abs(mean) > Far * Math.Sqrt(inputs.Scatter(0, 0) / inputs.Weight) ? mean : 0;
        }

        base.FinishStart(data, options);
    }

    public override void MatrixInto(ReadOnlySpan<double> rows, Span<double> matrix) =>
        Steps.MatrixInto(rows, (rows.Length / Shape.Width) - 1, matrix);

    /// <summary>Far from the origin, a short step changes the matrix by a large factor, so its logarithms are averaged.</summary>
    public override void ShortenUpdate()
    {
        if (_beforeUpdate is not var (intercepts, slopes, origin))
        {
            base.ShortenUpdate();
            return;
        }

        double[] reached = Rebased(Intercepts, Slopes, Origin, origin);
        double[] halfway = [.. intercepts.Zip(reached, (before, after) => (before + after) / 2)];
        double[] halfSlopes = [.. slopes.Zip(Slopes, (before, after) => before + ((after - before) / 2))];
        double[][] candidates = [origin, [.. Origin]];
        base.ShortenUpdate();
        double[] chosen = Array.Find(candidates, each => Fits(Rebased(halfway, halfSlopes, origin, each))) ?? origin;
        SetPredictors(Rebased(halfway, halfSlopes, origin, chosen), halfSlopes, chosen);
    }

    public override void Gradient(Span<double> statistics, double[][] gradient)
    {
        Divide(statistics, Initial, gradient[0]);
        for (int state = 0; state < States && Inputs > 0; state++)
        {
            new TransitionRegression(this, state, statistics).Gradient(gradient[1], gradient[2]);
        }
    }

    public override IEnumerable<FitWarning> Diagnose(Span<double> statistics, FitOptions options, Func<int, Subject> subject) =>
        Inputs > 0 && options.Updates(ParameterGroups.Transitions)
            ? TransitionWarnings.Find(this, Regressions(statistics), subject)
            : [];

    public override IEnumerable<TextTable> Tables(IReadOnlyList<string>? stateNames)
    {
        if (Inputs == 0)
        {
            return [];
        }

        var table = new TextTable();
        int[] cells = [.. Enumerable.Range(0, States * States)
            .Where(cell => Moves.Transitions[cell] && cell % (States + 1) != 0)];
        foreach (int cell in cells.Take(TextTable.MostRows))
        {
            table.Row().Text("from", ShortText.Name(stateNames, cell / States)).Text("to", ShortText.Name(stateNames, cell % States));
            foreach ((int k, string name) in Shape.TransitionsOn.Take(TextTable.MostColumns).Index())
            {
                table.Number($"slope on {ShortText.Name(name)}", ShortText.Value(Slopes[(cell * Inputs) + k]));
            }
        }

        table.NoteOmitted("first", TextTable.MostRows, cells.Length, "transitions");
        table.NoteOmitted("first", TextTable.MostColumns, Inputs, "inputs");
        return [table];
    }

    protected sealed override void Update(Span<double> statistics, FitOptions options)
    {
        ChainEstimator.Maximize(this, statistics, options with { Frozen = options.Frozen | ParameterGroups.Transitions });
        _beforeUpdate = null;
        if (options.Updates(ParameterGroups.Transitions))
        {
            LiftZeros(cell => options.Priors.Transitions[cell] > 0);

            // Online training adds a token prior to keep probabilities above 0. It would pin the origin, and logarithms need none.
            PriorValues prior = options.Priors.Transitions;
            bool isToken = Inputs > 0 && options.LatestBatch is not null
                && Enumerable.Range(0, States * States).All(cell => prior[cell] <= Em.OnlinePseudoCount);
            UpdateMoves(statistics, isToken ? default : prior);
        }
    }

    /// <summary>Takes a Newton step in each state's regression, and chooses an origin at which the matrix is within range.</summary>
    protected virtual void UpdateMoves(Span<double> statistics, PriorValues prior)
    {
        _beforeUpdate = ([.. Intercepts], [.. Slopes], [.. Origin]);
        TransitionRegression[] rows = Regressions(statistics);
        (double[] intercepts, double[] slopes) = ([.. Intercepts], [.. Slopes]);
        Array.ForEach(rows, row => row.AddStep(prior, intercepts, slopes));

        // A prior and a fixed cell are statements about the matrix at this origin.
        double[][] origins = prior.IsZero && !HasHeldMoves
            ? [new double[Inputs], Origin, new TransitionStatistics(Shape, statistics).MeanInputs()]
            : [Origin];
        if (Array.Find(origins, origin => Fits(Rebased(intercepts, slopes, Origin, origin))) is { } chosen)
        {
            SetPredictors(Rebased(intercepts, slopes, Origin, chosen), slopes, chosen);
            return;
        }

        for (int state = 0; state < States; state++)
        {
            double limit = Math.Max(LargestLog, Extent(Intercepts, state));
            for (int halvings = 0; halvings < 64 && Extent(intercepts, state) > limit; halvings++)
            {
                foreach (int cell in Live[state].Select(next => (state * States) + next))
                {
                    intercepts[cell] = (intercepts[cell] + Intercepts[cell]) / 2;
                    for (int at = cell * Inputs; at < (cell + 1) * Inputs; at++)
                    {
                        slopes[at] = (slopes[at] + Slopes[at]) / 2;
                    }
                }
            }
        }

        SetPredictors(intercepts, slopes, Origin);
    }

    private TransitionRegression[] Regressions(Span<double> statistics)
    {
        var rows = new TransitionRegression[States];
        for (int state = 0; state < States; state++)
        {
            rows[state] = new TransitionRegression(this, state, statistics);
        }

        return rows;
    }

    /// <summary>The intercepts of the same predictors about another origin.</summary>
    private double[] Rebased(double[] intercepts, double[] slopes, double[] from, double[] to)
    {
        double[] shift = [.. to.Zip(from, (next, last) => next - last)];
        return [.. intercepts.Select((value, cell) => value + Distribution.Dot(shift, slopes.AsSpan(cell * Inputs, Inputs)))];
    }

    private bool Fits(double[] intercepts) => Enumerable.Range(0, States).All(state => Extent(intercepts, state) <= LargestLog);

    /// <summary>The largest size of a logarithm in a row of the matrix that some intercepts would give.</summary>
    private double Extent(double[] intercepts, int state)
    {
        double[] logs = [.. Live[state].Select(next => intercepts[(state * States) + next])];
        return logs is [] ? 0 : IsContinuous ? logs.Max(Math.Abs) : logs.Max() - logs.Min();
    }

    private void SetPredictors(double[] intercepts, double[] slopes, double[] origin)
    {
        for (int state = 0; state < States; state++)
        {
            int[] free = [.. Live[state].Select(next => (state * States) + next).Where(cell => !Matrix.IsFixed[cell])];
            double largest = IsContinuous || free is [] ? 0 : free.Max(cell => intercepts[cell]);
            double room = 1 - Enumerable.Range(state * States, States).Where(IsHeld).Sum(cell => Matrix.Values[cell]);
            double factor = IsContinuous ? 1 : Math.Max(room, 0) / free.Sum(cell => Math.Exp(intercepts[cell] - largest));
            Array.ForEach(free, cell => Matrix.Values[cell] = factor * Math.Exp(intercepts[cell] - largest));
        }

        slopes.CopyTo(Slopes, 0);
        origin.CopyTo(Origin, 0);
        Refresh();
    }

    private ParameterArray Intensities()
    {
        var array = new ParameterArray(
            "intensities", ParameterRange.Intensities, ParameterGroups.Transitions, new double[States * States], States, States);
        for (int cell = 0; cell < States * States; cell++)
        {
            int first = cell - (cell % States);
            array.IsFixed[cell] = IsRateOfStaying(cell)
                ? !Enumerable.Range(first, States).Any(other => other != cell && Moves.Transitions[other])
                : !Moves.Transitions[cell];
        }

        return array;
    }

    private ParameterArray TransitionSlopes()
    {
        var array = new ParameterArray(
            "transitionSlopes", ParameterRange.Real, ParameterGroups.Transitions, Slopes, States, States, Inputs);
        for (int cell = 0; cell < States * States; cell++)
        {
            bool isFixed = !Moves.Transitions[cell] || cell % States == ReferenceOf(cell / States);
            array.IsFixed.AsSpan(cell * Inputs, Inputs).Fill(isFixed);
        }

        return array;
    }
}
