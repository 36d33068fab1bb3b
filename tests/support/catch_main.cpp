#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>

// Catch2 3 fails a run in which no case matches, as "[slow]" does in a program that has no slow case.
int main(int argc, char** argv) {
  Catch::Session session;
  session.configData().allowZeroTests = argc > 1;
  return session.run(argc, argv);
}
#else
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
#endif
