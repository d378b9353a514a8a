using Hmm.Release.Tests.Support;

namespace Hmm.Release.Tests.Fuzzing;

/// <summary>What must hold of anything that a reader accepts.</summary>
internal static class Usable
{
    /// <summary>It gives no NaN, and saves a file that loads as the same model.</summary>
    public static void Model(Subject subject, Func<Stream, object> load)
    {
        string json = subject.ToJson();
        Assert.Equal(json, Subject.Of(load(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(json)))).ToJson());
        Answer(() => [subject.LogLikelihood()]);
        Array.ForEach(subject.AllQueries, Answer);
    }

    /// <summary>It gives no NaN, or throws what is documented for impossible data, overflow or no answer.</summary>
    public static void Answer(Func<double[]> query)
    {
        try
        {
            Assert.False(query().Contains(double.NaN), $"{query.Method.Name} gave NaN.");
        }
        catch (Exception e) when (IsDocumented(e))
        {
            Assert.DoesNotContain("NaN", e.Message);
        }
    }

    private static bool IsDocumented(Exception e) => e switch
    {
        ImpossibleSequenceException => true,
        ArithmeticException => Says(e, "singular", "rounding", "overflows", "overflowed", "does not fit an int"),
        ArgumentException => Says(
            e, "probability 0", "overflowed", "this model does not have", "The statistics are for", "times cannot fall"),
        InvalidOperationException => Says(e, "nothing to predict", "not unique", "overflowed", "too large to draw"),
        _ => false,
    };

    private static bool Says(Exception e, params string[] causes) =>
        causes.Any(cause => e.Message.Contains(cause, StringComparison.Ordinal));
}
