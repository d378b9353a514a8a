using Cluster.Local;
using Hmm.Orleans.Tests.Support;

namespace Hmm.Orleans.Tests.Files;

/// <summary>Jobs on a silo that loads files.</summary>
public sealed class FileJobTests : IDisposable
{
    private readonly ShardFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Files_below_the_folder_are_trained_on_each_once_and_no_others()
    {
        int[][] data = Seeded.Symbols(2);
        Array.ForEach(["a.txt", "copy.txt", "../b.txt"], key => _folder.Write(key, ShardFolder.TextOf(data)));
        File.CreateSymbolicLink(Path.Join(_folder.Name, "link.txt"), "a.txt");
        await using Node silo = await LoneSilo.StartAsync(hmm => hmm.AddModel<Dice>().UseFiles(_folder.Name));

        Dice local = new(), model = new();
        local.Fit(data, Seeded.Iterations(3));
        await silo.Client.FitAsync(model, ["./a.txt"], Seeded.Iterations(3));
        var fault = await Assert.ThrowsAsync<ShardException>(() => silo.Client.FitAsync(model, ["a.txt", "../b.txt"]));
        Assert.Contains("'../b.txt' does not lead below the folder", fault.Message);

        foreach (string alias in new[] { "./a.txt", "x/../a.txt", ".//a.txt", "../shards/a.txt", "link.txt" })
        {
            fault = await Assert.ThrowsAsync<ShardException>(() => silo.Client.FitAsync(model, ["a.txt", alias]));
            Assert.StartsWith($"Shard '{alias}' is the same file as 'a.txt'", fault.Message);
        }

        Assert.Equal(local.ToJson(), model.ToJson());
        FitResult twice = await silo.Client.FitAsync(model, ["a.txt", "copy.txt"], Seeded.Iterations(1));
        Assert.Equal(2 * data.Sum(sequence => sequence.Length), twice.Observations);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_file_needs_a_column_for_each_dimension_and_control_of_the_model()
    {
        _folder.Write("one", "1\n5\n2\n7\n4\n3\n");
        _folder.Write("two", "1,5\n2,7\n4,3\n6,6\n");
        await using Node silo = await LoneSilo.StartAsync(hmm =>
            Kinds.Register(hmm).UseFiles(_folder.Name, ShardLayout.StepPerLine));

        (IEmModel<SequenceBatch<double>>, string Suits, string Other)[] cases =
        [
            (new Regimes(), "two", "one"),
            (new GaussianHmm(states: 2, dimensions: 1), "one", "two"),
            (new Drift(), "two", "one"),
            (new LinearDynamicalSystem(states: 1, dimensions: 1, controls: 1), "two", "one"),
        ];
        foreach ((IEmModel<SequenceBatch<double>> model, string suits, string other) in cases)
        {
            var fault = await Assert.ThrowsAsync<ShardException>(() => silo.Client.FitAsync(model, [other]));
            Assert.Contains("but a step of the model has", fault.Message);
            Assert.Equal(suits == "one" ? 6 : 4, (await silo.Client.FitAsync(model, [suits], Seeded.Iterations(1))).Observations);
        }
    }
}
