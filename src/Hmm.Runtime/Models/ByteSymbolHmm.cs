namespace Hmm.Models;

/// <summary>A categorical model as it reads bytes. It shares that model's parameters, so training one trains both.</summary>
internal sealed class ByteSymbolHmm : HiddenMarkovModel<byte>
{
    public ByteSymbolHmm(CategoricalHmm model)
        : base(model)
    {
        if (model.Symbols > Observation.MissingByte)
        {
            throw new InvalidOperationException(
                $"The model has {model.Symbols} symbols, but bytes can stand for only 255, since one value marks a gap. "
                + "Pass the symbols as integers.");
        }
    }
}
