using System.Buffers.Binary;
using System.Text;
using Hmm.Protocol;

namespace Hmm.Silo;

/// <summary>Does a request's work for one shard, on the calling thread.</summary>
internal delegate (ShardSummary Summary, byte[] Result) ShardWork(
    string shardKey, ShardCache shards, CancellationToken cancellation);

/// <summary>A class of model that the silo may build, and the operations on it.</summary>
internal abstract class RegisteredModel
{
    public static RegisteredModel Of(ModelType type) =>
        type.Type.IsAssignableTo(typeof(IEmModel<SequenceBatch<int>>)) ? new Typed<int>(type)
        : type.Type.IsAssignableTo(typeof(IEmModel<SequenceBatch<double>>)) ? new Typed<double>(type)
        : throw ModelType.Lacks(type.Type, "to implement IEmModel<SequenceBatch<T>>, where T is int or double");

    /// <summary>Builds a request's model.</summary>
    public abstract ShardWork Prepare(ShardRequest request);

    private sealed class Typed<T>(ModelType type) : RegisteredModel
        where T : unmanaged
    {
        public override ShardWork Prepare(ShardRequest request)
        {
            IEmModel<SequenceBatch<T>> parsed = type.Parse<T>(request.Model);
            int? valuesPerStep = ModelType.ValuesPerStep(parsed);
            return (shardKey, shards, cancellation) =>
            {
                // Shards run side by side, and a user's model need not allow that.
                IEmModel<SequenceBatch<T>> model = parsed.Copy();
                (SequenceBatch<T> batch, ShardSummary summary) = shards.Get<T>(shardKey, valuesPerStep, cancellation);
                return (summary, request.Operation switch
                {
                    Operation.Initialize => summary.HasData ? Initialize(model, batch, request.Start!) : [],
                    Operation.Expect => Expect(model, batch, cancellation),
                    Operation.LogLikelihood => LogLikelihood(model, batch, cancellation),
                    _ => throw new NotSupportedException("The client's version of Hmm.Orleans is newer than the silo's."),
                });
            };
        }

        private static byte[] Expect(IEmModel<SequenceBatch<T>> model, SequenceBatch<T> batch, CancellationToken cancellation)
        {
            SufficientStatistics statistics = model.CreateStatistics();
            model.Expect(batch, statistics, threads: 1, cancellation);
            using var bytes = new MemoryStream();
            statistics.Save(bytes);
            return bytes.ToArray();
        }

        private static byte[] LogLikelihood(
            IEmModel<SequenceBatch<T>> model, SequenceBatch<T> batch, CancellationToken cancellation)
        {
            byte[] bytes = new byte[sizeof(double)];
            BinaryPrimitives.WriteDoubleLittleEndian(bytes, model.LogLikelihood(batch, threads: 1, cancellation));
            return bytes;
        }

        private byte[] Initialize(IEmModel<SequenceBatch<T>> model, SequenceBatch<T> batch, StartOptions start)
        {
            model.Initialize(batch, start.ToFitOptions(), start.Start, new SeededRandom(start.Seed, start.Start));
            return Encoding.UTF8.GetBytes(type.ToJson(model));
        }
    }
}
