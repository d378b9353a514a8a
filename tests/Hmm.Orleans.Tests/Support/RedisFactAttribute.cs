namespace Hmm.Orleans.Tests.Support;

/// <summary>A test that needs a Redis server. <c>.ci/test-on-redis</c> starts one, and runs the tests of this trait.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RedisFactAttribute : FactAttribute
{
    public RedisFactAttribute() =>
        (Timeout, Skip) = (Bounded.Milliseconds, SiloHost.RedisPort is null ? "Run .ci/test-on-redis." : null);
}
