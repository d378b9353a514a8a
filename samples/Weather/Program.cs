// Guesses the weather on a holiday from what was done each day. The end state is going home, which rain makes likelier.
using Hmm;

var holiday = new Holiday(
    initial: [0.7, 0.3],
    transitions: [[0.75, 0.2], [0.25, 0.5]],
    emissions: [[0.7, 0.2, 0.1], [0.1, 0.4, 0.5]],
    final: [0.05, 0.25]);

Pastime[] diary = [Pastime.Swim, Pastime.Swim, Pastime.Shop, Pastime.Swim, Pastime.Read, Pastime.Shop];
(Sky[] skies, _) = holiday.Viterbi(diary);
for (int day = 0; day < diary.Length; day++)
{
    Console.WriteLine($"Day {day + 1}: {diary[day]}, so probably {skies[day]}");
}

Console.WriteLine($"A holiday of just these days has probability {Math.Exp(holiday.LogLikelihood(diary)):G3}.");
Console.WriteLine();
Console.WriteLine(holiday.ToMermaid());

internal enum Sky
{
    Sunny,
    Rainy,
}

internal enum Pastime
{
    Swim,
    Shop,
    Read,
}

[HiddenMarkovModel<Sky, Pastime>(EndState = true)]
internal sealed partial class Holiday;
