// Decodes with a model whose file was compiled in, so nothing is read at run time.
using Hmm;

const string Rolls = "3152435126413256616665662666366415243125342153";

var casino = new Casino();
(int[] path, double logProbability) = casino.Viterbi([.. Rolls.Select(roll => roll - '1')]);
Console.WriteLine(Rolls);
Console.WriteLine(string.Concat(path.Select(state => casino.StateNames![state][0])));
Console.WriteLine($"f is the fair die and l the loaded one. This path has log-probability {logProbability:F2}.");

[HiddenMarkovModel(ModelFile = "casino.hmm.json")]
internal sealed partial class Casino;
