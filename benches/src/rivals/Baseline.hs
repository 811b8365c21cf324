{-# LANGUAGE BangPatterns #-}

-- The GHC baseline: a term as Haskell closures. The harness appends `program` and its definitions.
-- Usage: baseline IO FORMAT. It reads and prints what a program compiled by birbc does.
module Main (main) where

import Control.Monad (replicateM_, when)
import Data.Array (Array, listArray)
import Data.Array.Base (unsafeAt)
import Data.Bits (testBit)
import qualified Data.ByteString.Lazy as Bytes
import Data.Char (ord)
import Data.Word (Word8)
import Foreign (Ptr, castPtr, mallocBytes, peek, plusPtr, poke, pokeByteOff)
import GHC.Exts (noinline)
import System.Environment (getArgs)
import System.IO (hPutBuf, stdout)

-- A function, a neutral variable, or a neutral application.
data V = F (V -> V) | N !Int | A V V

infixl 9 %
(%) :: V -> V -> V
F f % x = f x
neutral % x = A neutral x
{-# INLINE [0] (%) #-}

main :: IO ()
main = do
  [io, format] <- getArgs
  out <- newBuffer
  input <- Bytes.getContents
  case io of
    "none" -> printNormalForm out format program
    "bruijn" -> printNormalForm out format (program % list char input)
    "bits" -> forEach (program % list (\b -> bool (even b)) input) (\b -> isTrue b >>= \t -> put out (if t then 48 else 49))
    "bytes" -> forEach (program % list byte input) (\b -> readByte b >>= put out)
    "chars" -> forEach (program % list char input) (\c -> readChar c >>= put out)
    "sheep" -> writeSheep out (program % Bytes.foldr sheepByte sheepEnd input)
    _ -> fail "unknown I/O mode"
  flush out

-- Buffered output: a count, then the bytes.

newtype Buffer = Buffer (Ptr Int)

capacity :: Int
capacity = 65536

newBuffer :: IO Buffer
newBuffer = do
  p <- mallocBytes (8 + capacity)
  poke p 0
  pure (Buffer p)

flush :: Buffer -> IO ()
flush (Buffer p) = peek p >>= hPutBuf stdout (p `plusPtr` 8) >> poke p 0
{-# NOINLINE flush #-}

put :: Buffer -> Int -> IO ()
put out@(Buffer p) b = do
  n <- peek p
  pokeByteOff (castPtr p) (8 + n) (fromIntegral b :: Word8)
  poke p (n + 1)
  when (n + 1 == capacity) (flush out)
{-# INLINE put #-}

ascii :: Buffer -> Char -> IO ()
ascii out = put out . ord
{-# INLINE ascii #-}

decimal :: Buffer -> Int -> IO ()
decimal !out n
  | n < 10 = put out (48 + n)
  | otherwise = decimal out (n `quot` 10) >> put out (48 + n `rem` 10)

-- Streams.

true, false :: V
true = F (\x -> F (\_ -> x))
false = F (\_ -> F id)

bool :: Bool -> V
bool b = if b then true else false

cons :: V -> V -> V
cons h t = F (\z -> z % h % t)

list :: (Word8 -> V) -> Bytes.ByteString -> V
list element = Bytes.foldr (cons . element) false

bitsOf :: Word8 -> [Bool]
bitsOf b = map (testBit b) [7, 6 .. 0]

tabulate :: (Word8 -> a) -> Word8 -> a
tabulate f = let table = listArray (0, 255 :: Int) (map f [0 .. 255]) in lookUp table
  where
    lookUp :: Array Int a -> Word8 -> a
    lookUp table = unsafeAt table . fromIntegral

byte, char :: Word8 -> V
byte = tabulate (foldr (cons . bool . not) false . bitsOf)
char = tabulate (\b -> F (\end -> F (\one -> F (\zero -> foldl (\t set -> (if set then one else zero) % t) end (bitsOf b)))))

sheepByte :: Word8 -> V -> V
sheepByte b rest = go 7
  where
    go i
      | i < 0 = rest
      | otherwise = let !bit = bool (testBit b i) in cons true (cons bit (go (i - 1)))

sheepEnd :: V
sheepEnd = cons false sheepEnd

isTrue :: V -> IO Bool
isTrue b = case b % N 0 % N 1 of
  N i -> pure $! i == 0
  _ -> fail "not a bit"
{-# INLINE isTrue #-}

uncons :: V -> IO a -> (V -> V -> IO a) -> IO a
uncons l end cell = case l % N 0 % N 1 of
  A (A (A (N 0) h) t) _ -> cell h t
  N 1 -> end
  A (N 0) _ -> end
  _ -> fail "not a list"
{-# INLINE uncons #-}

forEach :: V -> (V -> IO ()) -> IO ()
forEach start action = go start where go l = uncons l (pure ()) (\h t -> action h >> go t)
{-# INLINE forEach #-}

readByte :: V -> IO Int
readByte = go 0
  where
    go !n l = uncons l (pure n) (\h t -> isTrue h >>= \zero -> go (2 * n + fromEnum (not zero)) t)

readChar :: V -> IO Int
readChar c = go 0 1 (c % N 2 % N 1 % N 0)
  where
    go !n !weight (A (N bit) rest) = go (n + bit * weight) (2 * weight) rest
    go n _ (N 2) = pure n
    go _ _ _ = fail "not a character"

writeSheep :: Buffer -> V -> IO ()
writeSheep !out = go 1
  where
    go !pending l = do
      more <- isTrue (l % true)
      when more $ do
        let rest = l % false
        bit <- isTrue (rest % true)
        let n = 2 * pending + fromEnum bit
        if n < 256 then go n (rest % false) else put out n >> go 1 (rest % false)

-- Read-back. Each printer writes as it goes, and loops on a last argument with a count of the
-- parentheses that it owes, so a long spine takes no stack.

printNormalForm :: Buffer -> String -> V -> IO ()
printNormalForm out format v = do
  case format of
    "size" -> decimal out (size 0 0 v)
    "blc" -> blc out 0 v
    "debruijn" -> deBruijn out 0 0 v
    "lambda" -> lambda out 0 0 v
    "birb" -> birb out 0 (quote 0 v)
    _ -> fail "unknown format"
  ascii out '\n'

close :: Buffer -> Int -> IO ()
close out owed = replicateM_ owed (ascii out ')')

size :: Int -> Int -> V -> Int
size !total !depth (F f) = size (total + 2) (depth + 1) (f (N depth))
size total depth (A f x) = size (size (total + 2) depth f) depth x
size total depth (N level) = total + depth - level + 1

blc :: Buffer -> Int -> V -> IO ()
blc !out !depth (F f) = ascii out '0' >> ascii out '0' >> blc out (depth + 1) (f (N depth))
blc out depth (A f x) = ascii out '0' >> ascii out '1' >> blc out depth f >> blc out depth x
blc out depth (N level) = replicateM_ (depth - level) (ascii out '1') >> ascii out '0'

deBruijn :: Buffer -> Int -> Int -> V -> IO ()
deBruijn !out !depth !owed v = case v of
  F f -> ascii out '[' >> deBruijn out (depth + 1) 0 (f (N depth)) >> ascii out ']' >> close out owed
  A f x -> ascii out '(' >> deBruijn out depth 0 f >> ascii out ' ' >> deBruijn out depth (owed + 1) x
  N level -> decimal out (depth - level - 1) >> close out owed

lambda :: Buffer -> Int -> Int -> V -> IO ()
lambda !out !depth !owed v = case v of
  F f -> put out 0xce >> put out 0xbb >> name depth >> ascii out '.' >> lambda out (depth + 1) owed (f (N depth))
  A f x -> do
    lambda out depth 0 f
    ascii out ' '
    case x of
      N _ -> lambda out depth owed x
      _ -> ascii out '(' >> lambda out depth (owed + 1) x
  N level -> name level >> close out owed
  where
    name level = put out (97 + level `rem` 26) >> when (level >= 26) (decimal out (level `quot` 26))

-- To spot a bird takes a look ahead, so this printer reads a term that is built lazily as it goes.
data Term = Lambda Term | Term :@ Term | Index !Int deriving (Eq)

infixl 9 :@

quote :: Int -> V -> Term
quote !depth (F f) = Lambda (quote (depth + 1) (f (N depth)))
quote depth (A f x) = quote depth f :@ quote depth x
quote depth (N level) = Index (depth - level - 1)

birb :: Buffer -> Int -> Term -> IO ()
birb !out !owed term = case term of
  Lambda body -> case lookup term birds of
    Just bird -> emoji (ord bird) >> close out owed
    Nothing -> ascii out '[' >> birb out 0 body >> ascii out ']' >> close out owed
  f :@ x -> ascii out '(' >> birb out 0 f >> ascii out ' ' >> birb out (owed + 1) x
  Index i -> decimal out i >> close out owed
  where
    emoji c = mapM_ (put out) [0xf0, 0x9f, 0x80 + c `quot` 64 `rem` 64, 0x80 + c `rem` 64]

-- All but the sage, which is not a normal form.
birds :: [(Term, Char)]
birds =
  [ (under 1 a, '🐦'), (under 1 (a :@ a), '🦜'), (under 2 b, '🐥')
  , (under 2 (a :@ (b :@ a)), '🦉'), (under 2 (a :@ (b :@ b :@ a)), '🐤')
  , (under 3 (c :@ (b :@ a)), '🐧'), (under 3 (c :@ a :@ (b :@ a)), '🦢'), (under 3 (c :@ a :@ b), '🦩')
  , (under 3 (b :@ (c :@ a)), '🦚'), (under 3 (a :@ (c :@ b)), '🐣'), (under 3 (a :@ (b :@ c)), '🦆')
  , (under 4 (d :@ (c :@ a) :@ (b :@ a)), '\x1FABD'), (under 4 (d :@ c :@ (b :@ a)), '🕊')
  , (under 5 (e :@ d :@ (c :@ b :@ a)), '🦅')
  ]
  where
    [a, b, c, d, e] = map Index [0 .. 4]
    under n body = iterate Lambda body !! n

-- The term.

