// Prints the results of every algorithm on each kind of model, for .ci/publish to compare between ways of publishing.
using System;
using System.IO;
using System.Linq;
using Hmm;
using Library;

// Many short sequences fill the vector lanes, and the long one is cut into chains.
int[][] data = [.. Enumerable.Range(1, 40).Append(20_000)
    .Select(length => Enumerable.Range(length, length).Select(t => (t / 7 % 3 == 0 ? t * t / 5 : t / 11) % 3).ToArray())];

var dice = new Dice();
if (dice.ToJson() != CategoricalHmm.Load(args[0]).ToJson())
{
    throw new InvalidDataException("The compiled model is not the one in its file.");
}

CategoricalHmm[] models =
    [dice, new Diary(), new Ring(), new Band(), new Wide(), new(12, 3), new(60, 3, Topology.LeftToRight, maxJump: 2)];
foreach (CategoricalHmm model in models)
{
    FitResult fit = model.Fit(data, new FitOptions { MaxIterations = 3, Tolerance = 0 });
    Console.WriteLine($"{model.GetType().Name} {model.IsSpecialized} {fit.LogLikelihood} {model.Emissions[0]}");
    Console.WriteLine($"{model.LogLikelihood(data).Sum()} {model.Viterbi(data).LogProbabilities.Sum()}");
    foreach (int[] sequence in new[] { data[30], data[^1] })
    {
        Console.WriteLine($"{model.Forward(sequence).Filtered[^1]} {model.Backward(sequence).Beta[0]}");
        Console.WriteLine($"{model.Smooth(sequence).Smoothed[model.States]} {model.Viterbi(sequence).LogProbability}");
    }

    Console.WriteLine($"{CategoricalHmm.Parse(model.Clone().ToJson()).LogLikelihood(data[^1])} {model.ToDot()[..7]}");
}

Diary diary = Diary.Parse(models[1].ToJson());
Console.WriteLine(string.Join(' ', diary.Viterbi([Outing.Walk, Outing.None, Outing.Drive]).Path));

[HiddenMarkovModel(States = 3, Symbols = 3)]
[Transitions(0, To = [0, 1]), Transitions(1, To = [1, 2]), Transitions(2, To = [2, 0])]
internal sealed partial class Ring;

[HiddenMarkovModel(States = 8, Symbols = 3, Topology = Topology.LeftToRight, MaxJump = 2)]
internal sealed partial class Band;

[HiddenMarkovModel(States = 12, Symbols = 3)]
internal sealed partial class Wide;
