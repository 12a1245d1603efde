// The C++ standard library, which reaches the pthread functions from its own shared object too.
#include "tests/contract/support/runner.h"

#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <unistd.h>
#include <vector>

using namespace std::chrono_literals;

namespace
{

template <typename Function> void in_threads(int count, Function function)
{
    std::vector<std::thread> threads;
    threads.reserve(count);
    for (int i = 0; i < count; i++)
        threads.emplace_back(function, i);
    for (std::thread &thread : threads)
        thread.join();
}

template <typename Function> auto elsewhere(Function function)
{
    return std::async(std::launch::async, function).get();
}

template <typename Condition, typename Mutex> void take_turns()
{
    constexpr int players = 3, turns = 30;
    Mutex mutex;
    Condition changed;
    int turn = 0;
    in_threads(players, [&](int player) {
        for (int mine = player; mine < turns; mine += players) {
            std::unique_lock guard(mutex);
            changed.wait(guard, [&] { return turn == mine; });
            turn++;
            changed.notify_all();
        }
    });
    CHECK_EQUAL(turn, turns);
}

// Runs the function when it goes out of scope.
template <typename Function> struct Finally {
    Function function;
    ~Finally()
    {
        function();
    }
};
template <typename Function> Finally(Function) -> Finally<Function>;

} // namespace

BEHAVIOUR(cxx, mutex_is_replaced)
{
    std::mutex mutex;
    std::lock_guard guard(mutex);
    CHECK_EQUAL(is_held_by_doorway(mutex.native_handle()), mutexes_are_replaced());
}

BEHAVIOUR(cxx, scoped_lock_takes_mutexes_in_either_order)
{
    std::mutex mutexes[2];
    int count = 0;
    in_threads(4, [&](int index) {
        for (int round = 0; round < 200; round++) {
            std::scoped_lock guard(mutexes[index % 2], mutexes[1 - index % 2]);
            count++;
        }
    });
    CHECK_EQUAL(count, 4 * 200);
}

BEHAVIOUR(cxx, timed_mutexes_time_out_on_either_clock)
{
    std::recursive_timed_mutex recursive;
    std::timed_mutex plain;
    std::scoped_lock guard(recursive, plain);
    CHECK(recursive.try_lock_for(1h));
    recursive.unlock();
    CHECK(!elsewhere([&] { return recursive.try_lock_for(1ms); }));
    auto deadline = std::chrono::system_clock::now() + 1ms;
    CHECK(!elsewhere([&] { return plain.try_lock_until(deadline); }));
    CHECK(std::chrono::system_clock::now() >= deadline);
}

BEHAVIOUR(cxx, condition_variables_pass_the_turn)
{
    take_turns<std::condition_variable, std::mutex>();
    take_turns<std::condition_variable_any, std::recursive_mutex>();
}

BEHAVIOUR(cxx, condition_variable_times_out_on_either_clock)
{
    std::mutex mutex;
    std::condition_variable condition;
    std::unique_lock guard(mutex);
    CHECK(condition.wait_for(guard, 1ms) == std::cv_status::timeout);
    CHECK(condition.wait_until(guard, std::chrono::system_clock::now() + 1ms) ==
          std::cv_status::timeout);
}

BEHAVIOUR(cxx, destructors_may_lock_while_an_exception_unwinds)
{
    std::mutex outer, inner;
    int count = 0;
    in_threads(3, [&](int) {
        for (int round = 0; round < 50; round++) {
            try {
                Finally count_up{[&] {
                    std::lock_guard guard(inner);
                    count += std::uncaught_exceptions();
                }};
                std::lock_guard guard(outer);
                throw std::runtime_error("unwind");
            } catch (const std::runtime_error &) {
                continue;
            }
        }
    });
    CHECK_EQUAL(count, 3 * 50);
}

BEHAVIOUR(cxx, cancelled_wait_retakes_the_mutex_before_destructors_run)
{
    pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    int unlocked = -1;
    std::thread waiter([&] {
        OK(pthread_mutex_lock(&mutex));
        Finally unlock{[&] { unlocked = pthread_mutex_unlock(&mutex); }};
        for (;;)
            pthread_cond_wait(&condition, &mutex);
    });
    std::this_thread::sleep_for(1ms);
    OK(pthread_cancel(waiter.native_handle()));
    waiter.join();
    OK(unlocked);
}

BEHAVIOUR(cxx, thread_local_destructors_may_lock)
{
    static std::mutex mutex;
    static int count;
    in_threads(3, [](int) {
        thread_local Finally count_up{[] {
            std::lock_guard guard(mutex);
            count++;
        }};
    });
    CHECK_EQUAL(count, 3);
}
