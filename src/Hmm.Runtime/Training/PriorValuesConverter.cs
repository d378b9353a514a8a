using System.ComponentModel;
using System.Globalization;
using System.Text.Json;

namespace Hmm.Training;

/// <summary>Reads a prior for the configuration binder: <c>0.5</c>, <c>[1, 2]</c> or <c>[[9, 1], [1, 9]]</c>.</summary>
internal sealed class PriorValuesConverter : TypeConverter
{
    public override bool CanConvertFrom(ITypeDescriptorContext? context, Type sourceType) => sourceType == typeof(string);

    public override object? ConvertFrom(ITypeDescriptorContext? context, CultureInfo? culture, object value)
    {
        if (value is not string text)
        {
            return base.ConvertFrom(context, culture, value);
        }

        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
        {
            return (PriorValues)number;
        }

        try
        {
            using var json = JsonDocument.Parse(text, new JsonDocumentOptions { AllowTrailingCommas = true });
            return new JsonMemberReader(json.RootElement, "The prior", options: null).ToPrior() ?? throw new JsonException();
        }
        catch (JsonException fault)
        {
            throw new FormatException($"\"{text}\" is not a prior. Write it like 0.5, [1, 2] or [[9, 1], [1, 9]].", fault);
        }
    }
}
