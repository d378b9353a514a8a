using System.Globalization;

namespace Hmm.Release.Tests.Fuzzing;

/// <summary>Runs seeded trials, and damages bytes for them. <c>HMM_FUZZ_SCALE=100</c> runs a hundred times as many.</summary>
internal static class Fuzzer
{
    private static readonly int Scale =
        int.Parse(Environment.GetEnvironmentVariable("HMM_FUZZ_SCALE") ?? "1", CultureInfo.InvariantCulture);

    /// <param name="trials">How many inputs to make.</param>
    /// <param name="make">Makes one.</param>
    /// <param name="isAccepted">Reads and checks it. Both answers must occur, or the trials have tested too little.</param>
    public static void Run(int trials, Func<Random, byte[]> make, Func<byte[], bool> isAccepted)
    {
        HashSet<bool> answers = [];
        for (int seed = 0; seed < trials * Scale; seed++)
        {
            byte[] input = make(new Random(seed));
            if (Record.Exception(() => answers.Add(isAccepted(input))) is { } fault)
            {
                Assert.Fail($"Seed {seed}: {fault}\nIn Base64: {Convert.ToBase64String(input)}");
            }
        }

        Assert.Equal(2, answers.Count);
    }

    /// <summary>Reads an input, and returns <see langword="null"/> if it is refused in the documented way.</summary>
    public static T? Read<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    /// <summary>Makes from one to three edits, some of which put in one of the <paramref name="words"/>.</summary>
    public static byte[] Damage(this Random random, byte[] bytes, IReadOnlyList<byte[]> words)
    {
        for (int edits = random.Pick([1, 1, 2, 3]); edits > 0; edits--)
        {
            int at = random.Next(bytes.Length + 1), end = Math.Min(bytes.Length, at + random.Next(1, 1 << random.Next(1, 7)));
            byte[] word = random.Pick(words), before = bytes[..at];
            bytes = random.Next(12) switch
            {
                0 => before,
                1 or 2 => [.. before, .. bytes[end..]],
                3 => [.. bytes[..end], .. bytes[at..]],
                4 or 5 when at < end => [.. before, (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
                6 => [.. before, (byte)random.Next(256), .. bytes[at..]],
                7 or 8 => [.. before, .. word, .. bytes.Skip(at + word.Length)],
                _ => [.. before, .. word, .. bytes[at..]],
            };
        }

        return bytes;
    }
}
