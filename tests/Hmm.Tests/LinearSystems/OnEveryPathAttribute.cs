using System.Reflection;
using Hmm.Tests.Support;
using Xunit.Sdk;

namespace Hmm.Tests.LinearSystems;

/// <summary>Runs a theory on the dynamic, the generated and the model file's path, with these arguments after that one.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
internal sealed class OnEveryPathAttribute(params object[] arguments) : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        Enum.GetValues<Origin>().Select(origin => (object[])[origin, .. arguments]);
}
