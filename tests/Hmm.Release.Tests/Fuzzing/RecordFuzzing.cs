using Hmm.Release.Tests.Fixtures;
using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Fuzzing;

/// <summary>Saved statistics and filter states. A forged record has a true checksum, and so reaches the other checks.</summary>
public sealed class RecordFuzzing
{
    private static readonly double[] Reals =
    [
        0, -1, 1, 2, double.Epsilon, 1e-300, 1e-99, 1e160, double.MaxValue, double.MinValue, double.NegativeInfinity, double.NaN,
    ];

    private static readonly byte[][] Words =
    [
        .. new[] { 0, 1, -1, 16, 1 << 14, 1 << 16, 1 << 28, int.MaxValue, int.MinValue }.Select(BitConverter.GetBytes),
        .. Reals.Select(BitConverter.GetBytes),
        BitConverter.GetBytes(long.MaxValue),
    ];

    /// <summary>What a user's own update makes of absurd sums is up to that user.</summary>
    public static TheoryData<string> LibraryModels => [.. Fixture.NamesWithStatistics.Except<string>(["three-coins"])];

    [Theory]
    [InlineData("gaussian-mixture-hmm-full", ".statistics")]
    [InlineData("linear-dynamical-system", ".statistics")]
    [InlineData("categorical-hmm", ".filter")]
    [InlineData("linear-dynamical-system", ".settled.filter")]
    public void Every_cut_and_every_changed_byte_is_noticed_and_changes_nothing(string name, string extension)
    {
        byte[] good = Fixture.Named(name).Read(extension);
        Follower filter = Fixture.Named(name).Load()[0].CreateFilter!().Follow(0, 2);
        byte[] before = Streams.Bytes(filter.Save);
        Action<Stream> read = extension == ".statistics" ? stream => SufficientStatistics.Load(stream) : filter.Restore;
        for (int at = 0; at < good.Length; at++)
        {
            byte[] changed = [.. good[..at], (byte)(good[at] ^ (1 << (at % 7))), .. good[(at + 1)..]];
            Assert.Throws<InvalidDataException>(() => read(new MemoryStream(changed)));
            Assert.Contains("cut short", Assert.Throws<InvalidDataException>(() => read(Streams.Trickle(good[..at]))).Message);
        }

        Assert.Equal(before, Streams.Bytes(filter.Save));
        read(Streams.Trickle(good));
    }

    [Theory, MemberData(nameof(LibraryModels))]
    public void Forged_statistics_are_refused_or_give_a_usable_model(string name)
    {
        Fixture fixture = Fixture.Named(name);
        Fuzzer.Run(60, Forger(fixture.Read(".statistics")), record =>
        {
            if (Fuzzer.Read(() => SufficientStatistics.Load(Streams.Trickle(record))) is not { } statistics)
            {
                return false;
            }

            Assert.True(record.AsSpan().StartsWith(Streams.Bytes(statistics.Save)));
            Subject subject = fixture.Load()[0];
            Usable.Answer(() =>
            {
                subject.Maximize!(statistics);
                return [];
            });
            Usable.Model(subject, fixture.Loaders[0]);
            return true;
        });
    }

    [Fact]
    public void An_update_that_overflows_on_true_statistics_changes_nothing()
    {
        var system = new LinearDynamicalSystem([0], [[1e300]], [[0.5]], [[1e300]], [[1]], [[1e300]]);
        string before = system.ToJson();
        SufficientStatistics statistics = system.CreateStatistics();
        system.Expect(new[] { new[] { 1e200, -3e200, 2e200, 5e200 } }, statistics);
        Assert.Contains("overflowed", Assert.Throws<ArgumentException>(() => system.Maximize(statistics)).Message);
        Assert.Equal(before, system.ToJson());
    }

    [Theory, MemberData(nameof(Fixture.NamesWithFilters), MemberType = typeof(Fixture))]
    public void A_forged_filter_state_is_refused_or_usable(string name) => Assert.All(Fixture.Named(name).Load(), subject =>
        Fuzzer.Run(100, Forger(Fixture.Named(name).Read(".filter")), record =>
        {
            Follower filter = subject.CreateFilter!();
            if (Fuzzer.Read(() => Restored(filter, record)) is null)
            {
                Assert.Equal(Streams.Bytes(subject.CreateFilter().Save), Streams.Bytes(filter.Save));
                return false;
            }

            Usable.Answer(filter.Beliefs);
            Usable.Answer(() => [.. filter.Follow(5, Subject.Steps).Beliefs(), filter.Total().LogLikelihood]);
            Assert.Equal(filter.Total(), Restored(subject.CreateFilter(), Streams.Bytes(filter.Save)).Total());
            return true;
        }));

    private static Follower Restored(Follower filter, byte[] record)
    {
        filter.Restore(Streams.Trickle(record));
        return filter;
    }

    private static Func<Random, byte[]> Forger(byte[] record) => random =>
    {
        byte[] body = record[..^sizeof(uint)];
        if (random.Next(2) == 0)
        {
            return Streams.Signed(random.Damage(body, Words));
        }

        // A record ends in doubles, so whole ones lie at multiples of 8 from its end.
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            BitConverter.GetBytes(random.Pick(Reals)).CopyTo(body, body.Length - (8 * random.Next(1, body.Length / 8)));
        }

        return Streams.Signed(body);
    };
}
