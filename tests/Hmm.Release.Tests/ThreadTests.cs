using Hmm.Release.Tests.Fixtures;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests;

public sealed class ThreadTests
{
    // An HMM cuts a lone sequence of this length into pieces.
    private const int Threads = 4, Steps = 800;

    /// <summary>Each query in turn is the first that a model gets, from all threads at once, and then they go apart.</summary>
    [Theory, MemberData(nameof(Fixture.Names), MemberType = typeof(Fixture))]
    public async Task Threads_that_race_on_a_fresh_model_get_the_bits_of_one(string name)
    {
        Fixture fixture = Fixture.Named(name);
        foreach ((int loader, Subject alone) in fixture.Load(Steps).Index())
        {
            long[][] expected = [.. alone.AllQueries.Select(Bits)];
            Func<double[]>[][] models = [.. expected.Select(_ => fixture.Load(Steps)[loader].AllQueries)];
            using var start = new Barrier(Threads);
            Task<bool[]>[] threads = [.. Enumerable.Range(0, Threads).Select(
                thread => Task.Factory.StartNew(() => Race(thread), TaskCreationOptions.LongRunning))];
            Assert.All(await Task.WhenAll(threads), agreed => Assert.DoesNotContain(false, agreed));

            bool[] Race(int thread)
            {
                try
                {
                    return [.. models.SelectMany((queries, first) =>
                    {
                        start.SignalAndWait();
                        return new[] { first, (first + 1 + thread) % queries.Length }
                            .Select(query => Bits(queries[query]).SequenceEqual(expected[query]));
                    })];
                }
                finally
                {
                    start.RemoveParticipant();
                }
            }
        }
    }

    private static long[] Bits(Func<double[]> query) => Array.ConvertAll(query(), BitConverter.DoubleToInt64Bits);
}
