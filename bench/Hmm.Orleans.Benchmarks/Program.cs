using Cluster.Local;
using Hmm;
using Hmm.Orleans.Benchmarks;

switch (args)
{
    case ["silo", string ports]:
        await SiloProcesses.ServeAsync(silo => SiloPorts.Parse(ports).Join(silo).AddHmmTraining(hmm =>
        {
            hmm.AddModel<Five>().AddModel<CategoricalHmm>().UseLoader<int>((key, _) => Workload.Load(key));
            hmm.MaxDegreeOfParallelism = 1;
        }));
        return 0;
    case ["overhead"]:
        await Suites.OverheadAsync();
        return 0;
    case ["speed-up"]:
        await Suites.SpeedUpAsync();
        return 0;
    default:
        Console.Error.WriteLine("Usage: Hmm.Orleans.Benchmarks overhead | speed-up");
        return 2;
}
