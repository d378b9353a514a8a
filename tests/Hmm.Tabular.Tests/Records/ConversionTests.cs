using Hmm.CompilerServices;

namespace Hmm.Tabular.Tests.Records;

public sealed class ConversionTests
{
    [Fact]
    public void Rows_of_doubles_are_read_in_place_only_if_they_are_in_order()
    {
        Move[] moves = [new(1, 2, 3), new(4, 5, 6)];
        Quarter[] quarters = [new(rate: 1, gap: 2)];
        SequenceBatch<double> same = new Elk().ToBatch([moves]), copy = new Rates().ToBatch([quarters]);
        (moves[1], quarters[0]) = (new(7, 8, 9), default);
        Assert.Equal([1, 2, 3, 7, 8, 9], First(same));
        Assert.Equal([1, 2], First(copy));

        static double[] First(SequenceBatch<double> batch)
        {
            SequenceBatch<double>.Enumerator sequences = batch.GetEnumerator();
            return sequences.MoveNext() ? [.. sequences.Current] : [];
        }
    }

    [Theory]
    [InlineData(TimeUnit.Microseconds)]
    [InlineData(TimeUnit.Seconds)]
    [InlineData(TimeUnit.Days)]
    [InlineData(TimeUnit.Years)]
    public void A_time_within_14_years_of_its_origin_keeps_every_tick(TimeUnit unit)
    {
        const long Span = 14 * (long)TimeUnit.Years;
        var random = new Random(1);
        long origin = new DateTime(2020, 1, 1).Ticks;
        for (int i = 0; i < 10_000; i++)
        {
            var time = new DateTime(origin + random.NextInt64(-Span, Span));
            Assert.Equal(time.Ticks, RowValues.ToTicks(RowValues.FromTime(time, origin, (long)unit), "t", origin, (long)unit));
        }
    }

    [Fact]
    public void A_sample_keeps_the_time_and_the_other_members_of_the_given_rows()
    {
        Visit[] visits =
            [.. Enumerable.Range(0, 30).Select(t => new Visit($"P{t}", new DateTime(1850, 1, 1).AddTicks(t), (Grade)(t / 10)))];
        var model = new Disease();
        model.Initialize([.. visits.Select((visit, t) => visit with { At = visit.At.AddDays(t) })]);
        Visit[] blank = Array.ConvertAll(visits, visit => visit with { Grade = null });
        Visit[] drawn = model.Sample(blank, seed: 1).Observations;
        Assert.All(drawn, visit => Assert.NotNull(visit.Grade));
        Assert.Equal(blank, drawn.Select(visit => visit with { Grade = null }));
    }

    [Fact]
    public void What_cannot_be_converted_is_refused_with_its_place()
    {
        var model = new Disease();
        var visit = new Visit("A", DateTime.UnixEpoch, Grade.Well);
        Refused("Row 1 of sequence 0 is null", () => model.Fit([visit, null!]));
        Refused("Row 0 of sequence 1 is null", () => model.Fit((Visit[][])[[visit], [null!]]));
        Refused("null as sequence 1", () => model.Fit((Visit[][])[[visit], null!]));
        Refused("row 1 of sequence 0, column \"Grade\" is 7", () => model.Fit([visit, visit with { Grade = (Grade)7 }]));
        Refused("\"At\" is missing", () => model.ToRows([double.NaN, 0]));
        Refused("\"Grade\" is -1", () => model.ToRows([0, -1]));
        Refused("3 values, but a row has 2", () => model.ToRows([0, 0, 0]));
        Refused("\"n\" is missing", () => RowValues.ToNumber<long>(double.NaN, "n"));

        static void Refused(string words, Action call) =>
            Assert.Contains(words, Assert.ThrowsAny<ArgumentException>(call).Message, StringComparison.Ordinal);
    }
}
