using System.Buffers;
using Hmm.Core;

namespace Hmm.Tests.Inference;

public sealed class ResourceTests
{
    [Fact]
    public void A_large_block_is_reused_and_then_given_back_when_idle()
    {
        // No other test asks for this much, and memory that is never touched costs nothing.
        const long Huge = 1L << 31;
        BlockPool.Block first = BlockPool.Rent((nuint)Huge);
        BlockPool.Return(first);
        Assert.InRange(BlockPool.IdleBytes, Huge, long.MaxValue);
        Assert.Equal(first, BlockPool.Rent((nuint)Huge));
        BlockPool.Return(first);
        Assert.True(SpinWait.SpinUntil(() => BlockPool.IdleBytes < Huge, TimeSpan.FromMinutes(2)));
    }

    [Fact]
    public void Cancellation_is_noticed_in_the_middle_of_a_sequence_and_adds_nothing()
    {
        var model = new CategoricalHmm([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.3, 0.7], [0.6, 0.4]]);
        SufficientStatistics statistics = model.CreateStatistics();
        using var data = new CancellingData();
        var batch = new SequenceBatch<int>(data.Memory, new[] { CancellingData.Steps });
        Assert.ThrowsAny<OperationCanceledException>(() => model.Expect(batch, statistics, data.Token));
        Assert.InRange(data.Reads, CancellingData.LastRead, CancellingData.LastRead + model.Plan.Lanes);
        Assert.Equal(0, statistics.LogLikelihood);
    }

    /// <summary>A long sequence that cancels once a few of its pieces have been read.</summary>
    private sealed class CancellingData : MemoryManager<int>
    {
        public const int Steps = 1_000_000;
        public const int LastRead = 50;

        private readonly int[] _values = new int[Steps];
        private readonly CancellationTokenSource _source = new();

        public CancellationToken Token => _source.Token;

        public int Reads { get; private set; }

        public override Span<int> GetSpan()
        {
            if (++Reads == LastRead)
            {
                _source.Cancel();
            }

            return _values;
        }

        public override MemoryHandle Pin(int elementIndex = 0) => throw new NotSupportedException();

        public override void Unpin() => throw new NotSupportedException();

        protected override void Dispose(bool disposing) => _source.Dispose();
    }
}
