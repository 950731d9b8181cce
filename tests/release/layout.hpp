#pragma once

#include <cstddef>
#include <cstdio>
#include <typeinfo>

// Trivial copying and destruction decide whether a value is passed in registers.
#define TYPE(Type)                                                                                 \
    std::printf("%s: size %zu, alignment %zu, trivial %d %d\n", typeid(Type).name(), sizeof(Type), \
                alignof(Type), int{std::is_trivially_copy_constructible_v<Type>},                  \
                int{std::is_trivially_destructible_v<Type>})
#define MEMBER(Type, member)                                          \
    std::printf("  %s at %zu: %s\n", #member, offsetof(Type, member), \
                typeid(decltype(Type::member)).name())
#define VALUE(enumerator) std::printf("%s = %d\n", #enumerator, static_cast<int>(enumerator))

// LAYOUT(Type, members...), for up to five members.
#define MEMBERS_5(Type, member, ...) MEMBER(Type, member) __VA_OPT__(, MEMBERS_4(Type, __VA_ARGS__))
#define MEMBERS_4(Type, member, ...) MEMBER(Type, member) __VA_OPT__(, MEMBERS_3(Type, __VA_ARGS__))
#define MEMBERS_3(Type, member, ...) MEMBER(Type, member) __VA_OPT__(, MEMBERS_2(Type, __VA_ARGS__))
#define MEMBERS_2(Type, member, ...) MEMBER(Type, member) __VA_OPT__(, MEMBER(Type, __VA_ARGS__))
#define LAYOUT(Type, ...) TYPE(Type), MEMBERS_5(Type, __VA_ARGS__)
