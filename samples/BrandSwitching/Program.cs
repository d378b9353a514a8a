// Learns how shoppers move between five brands of coffee. The purchases are simulated, so the estimates can be checked.
using Hmm;

string[] brands = ["Alba", "Bruno", "Crema", "Doppio", "Store"];
var market = new MarkovChain(
    order: 1,
    initial: [0.2, 0.2, 0.2, 0.2, 0.2],
    transitions:
    [
        [0.80, 0.10, 0.04, 0.01, 0.05],
        [0.05, 0.60, 0.20, 0.05, 0.10],
        [0.05, 0.05, 0.70, 0.15, 0.05],
        [0.20, 0.02, 0.03, 0.65, 0.10],
        [0.10, 0.15, 0.05, 0.00, 0.70],
    ]);
int[][] shoppers = [.. Enumerable.Range(0, 2000).Select(shopper => market.Sample(steps: 25, seed: shopper))];

// Half a count in each cell keeps a switch that nobody has made yet from being ruled out.
var options = new FitOptions { Priors = new Priors { Initial = 0.5, Transitions = 0.5 } };
var chain = new MarkovChain(states: 5, order: 1, brands);
FitResult fit = chain.Fit(shoppers, options);
Console.WriteLine($"Counted {fit.Observations:N0} purchases, with log-likelihood {fit.LogLikelihood:F1}.");

Console.WriteLine($"\n{chain.Describe()}");

Console.WriteLine($"\n{"",-28}{string.Concat(brands.Select(brand => $"{brand,8}"))}");
Show("Five purchases after Store", chain.Predict([4], steps: 5));
Show("Long-run share, estimated", chain.Stationary());
Show("Long-run share, true", market.Stationary());
Console.WriteLine($"\nIrreducible: {chain.IsIrreducible}. Period: {chain.Period}. Reversible: {chain.IsReversible}.");

Console.WriteLine("\nHow many past purchases matter? The lowest BIC says.");
for (int order = 0; order <= 3; order++)
{
    FitResult candidate = new MarkovChain(states: 5, order).Fit(shoppers);
    Console.WriteLine($"Order {order}: BIC {candidate.Bic,8:F0} with {candidate.FreeParameters} parameters");
}

static void Show(string label, double[] probabilities) =>
    Console.WriteLine($"{label,-28}{string.Concat(probabilities.Select(probability => $"{probability,8:F3}"))}");
