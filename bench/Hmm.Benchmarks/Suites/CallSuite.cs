namespace Hmm.Benchmarks;

/// <summary>Single calls: a very short one, and those that write a row for each step of a long sequence.</summary>
internal static class CallSuite
{
    public static void Run()
    {
        CategoricalHmm dynamic = Workload.Dense(5, 5);
        (string Name, CategoricalHmm Model)[] models = [("generated", Workload.Generated(dynamic)), ("dynamic", dynamic)];
        int[] few = Workload.Long(dynamic, 20)[0], path = new int[few.Length], many = Workload.Long(dynamic)[0];
        double[] rows = new double[many.Length * dynamic.States];
        var textbook = new TextbookSymbols(dynamic, [few]);

        Timing.Header("5×5, nanoseconds a call on 20 steps", "Likelihood", "Viterbi");
        Row("textbook loop", 1, () => textbook.Likelihood(), () => textbook.Viterbi());
        foreach ((string name, CategoricalHmm model) in models)
        {
            Row(name, 1, () => model.LogLikelihood(few), () => model.Viterbi(few, path));
        }

        Timing.Header("5×5, long, nanoseconds a step", "Forward", "Backward", "Smooth");
        foreach ((string name, CategoricalHmm model) in models)
        {
            Row(name, many.Length,
                () => model.Forward(many, rows), () => model.Backward(many, rows), () => model.Smooth(many, rows));
        }

        Timing.Header("5×5, long, nanoseconds a step", "Time");
        foreach ((string name, CategoricalHmm model) in models)
        {
            OnlineFilter<int> filter = model.CreateFilter();
            Row($"OnlineFilter.Update, {name}", many.Length, () =>
            {
                foreach (int symbol in many)
                {
                    filter.Update(symbol);
                }
            });
        }

        if (Ghmm.IsInstalled)
        {
            var ghmm = new Ghmm(dynamic, [many]);
            Row("GHMM's batch likelihood", many.Length, () => ghmm.Likelihood());
        }
    }

    private static void Row(string name, int steps, params Action[] calls) =>
        Timing.Row([name, .. calls.Select(call => $"{Timing.PerStep(call, steps):F1}")]);
}
